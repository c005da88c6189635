// Where MATLAB differs. Errors of called functions are trapped, and kept as MException objects.
//
// MATLAB on Linux brings its own libstdc++, which is older than the compiler's. std::exception_ptr
// would need CXXABI_1.3.13 from it, which R2024a and earlier releases lack.

#include <utility>

namespace {

// There is no eq for handles.
const char *const handle_comparison = "isequal";

mxArray *stored_error = nullptr;
// The API itself ends a MEX function when it is out of memory, and on Ctrl-C.
bool api_has_thrown = false;

void store_exception() noexcept { api_has_thrown = true; }

bool has_failed() { return stored_error || api_has_thrown; }

bool is_interrupted() {
  static auto pending = reinterpret_cast<bool (*)()>(find_symbol("libut.dll", "utIsInterruptPending"));
  return pending && pending();
}

void raise_error(const char *identifier, const char *message) { mexErrMsgIdAndTxt(identifier, "%s", message); }

void rethrow_failure() {
  const bool has_thrown = std::exchange(api_has_thrown, false);
  if (mxArray *error = std::exchange(stored_error, nullptr)) mexCallMATLAB(0, nullptr, 1, &error, "rethrow");
  if (has_thrown && !is_interrupted()) {
    raise_error("ferropt:host", "MATLAB ended a call from Ferropt: it was interrupted, or is out of memory.");
  }
}

bool call(const char *name, int count, mxArray **inputs, int output_count, mxArray **outputs) {
  mxArray *error = mexCallMATLABWithTrap(output_count, outputs, count, inputs, name);
  if (!stored_error) stored_error = error;
  return !error;
}

mxArray *new_argument(size_t rows) { return mxCreateDoubleMatrix(rows, 1, mxREAL); }

std::pair<size_t, size_t> columns_and_dimensions(const mxArray *array) {
  return {mxGetN(array), mxGetNumberOfDimensions(array)};
}

// The desktop shows output only when it redraws. The callbacks of figures wait for the solve.
void show_output() {
  if (mxArray *error = mexEvalStringWithTrap("drawnow limitrate nocallbacks")) mxDestroyArray(error);
}

}  // namespace
