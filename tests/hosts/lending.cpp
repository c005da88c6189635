// From release 10 on, mexCallMATLAB lends the memory of a MEX file's arrays to the function that it
// calls. Preloaded into Octave 7, this file makes it do the same. It is also a MEX file that
// shows whether the host lends.

#include <dlfcn.h>
#include <octave/oct.h>
#include <octave/mxarray.h>

#include <vector>

#include <octave/mexproto.h>

namespace {

mxArray *lent(mxArray *array) {
  if (array->is_octave_value() || !array->is_double() || array->is_sparse() || array->is_complex()) return array;
  if (array->get_number_of_elements() < 2) return array;
  // This reference is never dropped, so that Octave does not free what it has borrowed.
  auto *borrower = new Array<double>(static_cast<double *>(array->get_data()), dim_vector(array->get_m(), array->get_n()));
  return new mxArray(false, octave_value(NDArray(*borrower)));
}

}  // namespace

extern "C" int mexCallMATLAB(int output_count, mxArray **outputs, int count, mxArray **inputs, const char *name) {
  static const auto original = reinterpret_cast<decltype(&mexCallMATLAB)>(dlsym(RTLD_NEXT, "mexCallMATLAB"));
  std::vector<mxArray *> arguments;
  for (int k = 0; k < count; ++k) arguments.push_back(lent(inputs[k]));
  return original(output_count, outputs, count, arguments.data(), name);
}

// Calls its argument with [0; 0], and then writes 1 into that array.
extern "C" void mexFunction(int, mxArray **, int, const mxArray **inputs) {
  mxArray *arguments[] = {const_cast<mxArray *>(inputs[0]), mxCreateDoubleMatrix(2, 1, mxREAL)};
  mexCallMATLAB(0, nullptr, 2, arguments, "feval");
  mxGetPr(arguments[1])[0] = 1;
  mexMakeArrayPersistent(arguments[1]);
}
