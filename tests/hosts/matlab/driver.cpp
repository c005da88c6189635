// Plays MATLAB's part: calls the gateway with UTF-16 text, string objects and functions that fail.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <map>

#include "stand_in.h"

extern "C" void mexFunction(int output_count, mxArray **outputs, int count, mxArray **inputs);
extern "C" void mexfilerequiredapiversion(unsigned *release, unsigned *api);

#define EXPECT(condition) ((condition) ? void() : (std::printf("FAILED: %s\n", #condition), std::exit(1)))

namespace {

using Arrays = std::vector<mxArray *>;

mxArray *text(const std::u16string &characters) {
  const mwSize size[] = {1, characters.size()};
  mxArray *array = mxCreateCharArray(2, size);
  characters.copy(static_cast<mxChar *>(mxGetData(array)), size[1]);
  return array;
}

// The C API shows an array of strings as one object.
mxArray *strings(const std::vector<std::u16string> &texts) {
  auto *array = new mxArray;
  array->class_id = mxUNKNOWN_CLASS;
  array->class_name = "string";
  for (const auto &each : texts) array->children.push_back(text(each));
  return array;
}

mxArray *row(const std::vector<double> &values) {
  mxArray *array = mxCreateDoubleMatrix(1, values.size(), mxREAL);
  std::copy(values.begin(), values.end(), static_cast<double *>(mxGetData(array)));
  return array;
}

mxArray *record(const std::map<std::string, mxArray *> &fields) {
  mxArray *array = mxCreateStructMatrix(1, 1, 0, nullptr);
  for (const auto &field : fields) {
    array->field_names.push_back(field.first);
    array->children.push_back(field.second);
  }
  return array;
}

const mxArray *field(const mxArray *array, const char *name) { return mxGetField(array, 0, name); }

std::u16string text_of(const mxArray *array) { return {static_cast<mxChar *>(mxGetData(array)), array->columns}; }

bool is_near(const mxArray *array, const std::vector<double> &expected) {
  const auto are_near = [](double a, double b) { return std::abs(a - b) < 1e-5; };
  return array->bytes.size() == sizeof(double) * expected.size() &&
         std::equal(expected.begin(), expected.end(), static_cast<double *>(mxGetData(array)), are_near);
}

mxArray *gateway(Arrays inputs) {
  mxArray *output = nullptr;
  mexFunction(1, &output, static_cast<int>(inputs.size()), inputs.data());
  return output;
}

MatlabError error_of(const std::function<void()> &call) {
  try {
    call();
  } catch (const MatlabError &error) {
    return error;
  }
  return {};
}

// Minimise x + 5y with x + y >= 2 and x, y >= 0.
mxArray *linear_program(std::map<std::string, mxArray *> fields) {
  fields.insert({{"QP", record({{"c", row({1, 5})}})}, {"A", row({1, 1})}, {"b_L", row({2})}, {"x_L", row({0, 0})}});
  return record(fields);
}

// Minimises (x - 3)^2 from zero. Each call of the objective begins with `first`.
mxArray *minimise(const std::function<void()> &first) {
  mxArray *call = mxCreateCellMatrix(1, 1), *handle = call->children[0] = new mxArray;
  handle->class_id = mxFUNCTION_CLASS;
  handle->function = [=](const mxArray *x) { return first(), row({std::pow(mxGetScalar(x) - 3, 2)}); };
  return gateway({text(u"solve"), text(u"auto"), record({{"x_0", row({0})}}), record({{"f", call}})});
}

void test_strings_are_text() {
  mxArray *options = record({{"NewtonSystem", strings({u"augmented"})}});
  mxArray *problem = linear_program({{"PriLevOpt", row({2})}, {"FERROPT", options}});
  const mxArray *result = gateway({text(u"solve"), strings({u"ipm_pc_chol"}), problem});
  EXPECT(is_near(field(result, "ExitFlag"), {0}) && is_near(field(result, "f_k"), {2}));
  EXPECT(is_near(field(result, "x_k"), {2, 0}) && is_near(field(result, "v_k"), {0, 4, 1}));
  EXPECT(!session.printed.empty() && session.evaluated == "drawnow limitrate nocallbacks");
}

void test_names_survive_a_file() {
  mxArray *given = linear_program({{"Name", strings({u"Größe"})}, {"ColNames", strings({u"α", u"𝛽"})}});
  gateway({text(u"write"), strings({u"ü.mps"}), given});
  const mxArray *problem = gateway({text(u"read"), text(u"ü.mps")}), *names = field(problem, "ColNames");
  EXPECT(text_of(field(problem, "Name")) == u"Größe");
  EXPECT(text_of(mxGetCell(names, 0)) == u"α" && text_of(mxGetCell(names, 1)) == u"𝛽");
  EXPECT(mxIsSparse(field(problem, "A")) && is_near(field(problem, "A"), {1, 1}));
}

void test_errors() {
  mxArray *problem = linear_program({{"x_U", row({1, 2, 3})}});
  EXPECT(error_of([=] { gateway({text(u"solve"), text(u"auto"), problem}); }).identifier == "ferropt:size");
  int calls = 0;
  const MatlabError error = error_of([&] {
    minimise([&] {
      if (++calls == 3) throw MatlabError{"mine:broken", "100%s"};
    });
  });
  EXPECT(error.identifier == "mine:broken" && error.message == "100%s" && calls == 3);
  EXPECT(is_near(field(minimise([] {}), "x_k"), {3}));
}

void test_interrupt() {
  EXPECT(minimise([] { session.is_interrupted = true; })->rows == 0);
  session.is_interrupted = false;
  EXPECT(is_near(field(minimise([] {}), "x_k"), {3}));
}

}  // namespace

int main() {
  test_strings_are_text();
  test_names_survive_a_file();
  test_errors();
  test_interrupt();
  unsigned release = 0, api = 0;
  mexfilerequiredapiversion(&release, &api);
  EXPECT(release == 2017 && api == 700 && session.locks == 1);
}
