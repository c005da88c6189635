// The stand-in's interpreter, which knows the few functions that the gateway calls.

#include <cstdarg>
#include <cstdio>
#include <cstdlib>

#include "stand_in.h"

Session session;

namespace {

std::string formatted(const char *format, va_list values) {
  char text[4096];
  std::vsnprintf(text, sizeof text, format, values);
  return text;
}

mxArray *evaluate(const std::string &name, mxArray **inputs) {
  if (name == "feval") return inputs[0]->function(inputs[1]);
  if (name == "char") return mxDuplicateArray(inputs[0]->children.at(0));
  if (name != "cellstr") throw MatlabError{"MATLAB:UndefinedFunction", name};
  mxArray *texts = mxDuplicateArray(inputs[0]);
  texts->class_id = mxCELL_CLASS;
  texts->rows = texts->children.size();
  return texts;
}

}  // namespace

// An error in a call without a trap ends the MEX function at once, so the gateway may make only one such call.
int mexCallMATLAB(int, mxArray **, int, mxArray **inputs, const char *name) {
  if (std::string(name) != "rethrow") std::abort();
  throw MatlabError{inputs[0]->field_names.at(0), inputs[0]->field_names.at(1)};
}

mxArray *mexCallMATLABWithTrap(int, mxArray **outputs, int, mxArray **inputs, const char *name) {
  try {
    outputs[0] = evaluate(name, inputs);
    return nullptr;
  } catch (const MatlabError &error) {
    auto *exception = new mxArray;
    exception->field_names = {error.identifier, error.message};
    return exception;
  }
}

mxArray *mexEvalStringWithTrap(const char *command) {
  session.evaluated = command;
  return nullptr;
}

void mexErrMsgIdAndTxt(const char *identifier, const char *format, ...) {
  va_list values;
  va_start(values, format);
  const MatlabError error{identifier, formatted(format, values)};
  va_end(values);
  throw error;
}

int mexPrintf(const char *format, ...) {
  va_list values;
  va_start(values, format);
  session.printed += formatted(format, values);
  va_end(values);
  return 0;
}

void mexLock(void) { ++session.locks; }

extern "C" bool utIsInterruptPending() { return session.is_interrupted; }
