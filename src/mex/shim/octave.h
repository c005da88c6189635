// Where Octave differs. It reports errors, Ctrl-C and exit as C++ exceptions, and its
// mexCallMATLABWithTrap loses the error, so the exception itself is kept.

#include <chrono>
#include <cstdio>
#include <exception>
#include <utility>

namespace {

// Far faster than isequal.
const char *const handle_comparison = "eq";

std::exception_ptr stored_exception;

void store_exception() noexcept {
  if (!stored_exception) stored_exception = std::current_exception();
}

bool has_failed() { return static_cast<bool>(stored_exception); }

void rethrow_failure() {
  if (stored_exception) std::rethrow_exception(std::exchange(stored_exception, nullptr));
}

bool call(const char *name, int count, mxArray **inputs, int output_count, mxArray **outputs) {
  return mexCallMATLAB(output_count, outputs, count, inputs, name) == 0;
}

void raise_error(const char *identifier, const char *message) {
  // mexErrMsgIdAndTxt would put the name of the MEX file before the message.
  mxArray *arguments[] = {mxCreateString(identifier), mxCreateString("%s"), mxCreateString(message)};
  call("error", 3, arguments, 0, nullptr);
  mexErrMsgIdAndTxt(identifier, "%s", message);
}

// From release 10 on, a function that is called with an array from mxCreateDoubleMatrix only borrows
// its memory. What Octave has made itself is shared with a reference count.
mxArray *new_argument(size_t rows) {
  mxArray *column = nullptr, *size[] = {mxCreateDoubleScalar(static_cast<double>(rows)), mxCreateDoubleScalar(1)};
  call("zeros", 2, size, 1, &column);
  for (mxArray *extent : size) mxDestroyArray(extent);
  if (!(column && mxIsDouble(column) && !mxIsSparse(column) && mxGetNumberOfElements(column) == rows)) {
    raise_error("ferropt:host", "Another function hides Octave's zeros.");
  }
  return column;
}

std::pair<size_t, size_t> columns_and_dimensions(const mxArray *array) {
  // Octave 7 leaks a few bytes when it is asked this about one of its own values, but not about a copy.
  constexpr size_t largest_copy = 10000;
  const size_t rows = mxGetM(array), count = mxGetNumberOfElements(array);
  const bool is_full = (mxIsNumeric(array) || mxIsLogical(array)) && !mxIsSparse(array);
  if (rows > 0 && (count == rows || !is_full)) return {count / rows, 2};
  mxArray *copy = count <= largest_copy ? mxDuplicateArray(array) : nullptr;
  const mxArray *asked = copy ? copy : array;
  const std::pair<size_t, size_t> answer(mxGetN(asked), mxGetNumberOfDimensions(asked));
  if (copy) mxDestroyArray(copy);
  return answer;
}

void show_output() {}

void *octave_symbol(const char *name) {
  // The number in the library's name is 9 in Octave 7, and grows with each release.
  for (int number = 9; number < 100; ++number) {
    char library[32];
    std::snprintf(library, sizeof library, "liboctave-%d.dll", number);
    if (void *symbol = find_symbol(library, name)) return symbol;
  }
  return nullptr;
}

bool is_interrupted() {
  using Clock = std::chrono::steady_clock;
  static auto *state = static_cast<volatile int *>(octave_symbol("octave_interrupt_state"));
  static auto handle_signals = reinterpret_cast<void (*)()>(octave_symbol("octave_handle_signal"));
  static Clock::time_point next;
  // Left set, so that Octave raises the interrupt itself once the MEX function has returned.
  if (state && *state > 0) return true;
  // Octave only notes SIGTERM and SIGHUP when they come. Here it acts on them, by an exception.
  if (handle_signals && Clock::now() >= next) {
    next = Clock::now() + std::chrono::milliseconds(50);
    handle_signals();
  }
  return false;
}

}  // namespace
