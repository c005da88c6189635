#include "shim.h"

#include "mex.h"
#include "system.h"

#ifdef HAVE_OCTAVE
#include "octave.h"
#else
#include "matlab.h"
#endif

static_assert(sizeof(mwIndex) == sizeof(size_t), "Ferropt needs a host whose indices are as wide as pointers");

namespace {

// A foreign exception must never meet Rust's catch_unwind: that aborts the process.
template <typename Call>
auto guarded(Call call) noexcept -> decltype(call()) {
  try {
    return call();
  } catch (...) {
    store_exception();
    return {};
  }
}

const mxArray *host(const FerroptArray *array) { return reinterpret_cast<const mxArray *>(array); }
mxArray *host(FerroptArray *array) { return reinterpret_cast<mxArray *>(array); }
FerroptArray *ours(mxArray *array) { return reinterpret_cast<FerroptArray *>(array); }

FerroptClass class_of(const mxArray *array) {
  switch (mxGetClassID(array)) {
    case mxCELL_CLASS: return FERROPT_CELL;
    case mxSTRUCT_CLASS: return FERROPT_STRUCT;
    case mxCHAR_CLASS: return FERROPT_CHAR;
    case mxFUNCTION_CLASS: return FERROPT_FUNCTION;
    case mxLOGICAL_CLASS: return FERROPT_LOGICAL;
    case mxDOUBLE_CLASS: return FERROPT_DOUBLE;
    case mxSINGLE_CLASS: return FERROPT_SINGLE;
    case mxINT8_CLASS: return FERROPT_INT8;
    case mxUINT8_CLASS: return FERROPT_UINT8;
    case mxINT16_CLASS: return FERROPT_INT16;
    case mxUINT16_CLASS: return FERROPT_UINT16;
    case mxINT32_CLASS: return FERROPT_INT32;
    case mxUINT32_CLASS: return FERROPT_UINT32;
    case mxINT64_CLASS: return FERROPT_INT64;
    case mxUINT64_CLASS: return FERROPT_UINT64;
    default: return FERROPT_OTHER;
  }
}

}  // namespace

bool ferropt_shape(const FerroptArray *array, FerroptShape *shape) {
  return guarded([&] {
    const mxArray *a = host(array);
    const auto extent = columns_and_dimensions(a);
    *shape = {class_of(a), mxGetM(a), extent.first, extent.second, mxIsSparse(a), mxIsComplex(a)};
    return true;
  });
}

bool ferropt_data(const FerroptArray *array, FerroptData *data) {
  return guarded([&] {
    const mxArray *a = host(array);
    *data = {mxGetData(a), mxIsComplex(a) ? mxGetImagData(a) : nullptr, nullptr, nullptr};
    if (mxIsSparse(a)) {
      data->row_indices = reinterpret_cast<size_t *>(mxGetIr(a));
      data->column_starts = reinterpret_cast<size_t *>(mxGetJc(a));
    }
    return true;
  });
}

const char *ferropt_class_name(const FerroptArray *array) {
  return guarded([&] { return mxGetClassName(host(array)); });
}

const FerroptArray *ferropt_field(const FerroptArray *array, const char *name) {
  return guarded([&] { return ours(mxGetField(host(array), 0, name)); });
}

const char *ferropt_field_name(const FerroptArray *array, int number) {
  return guarded([&] {
    return number < mxGetNumberOfFields(host(array)) ? mxGetFieldNameByNumber(host(array), number) : nullptr;
  });
}

const FerroptArray *ferropt_cell(const FerroptArray *array, size_t index) {
  return guarded([&] { return ours(mxGetCell(host(array), index)); });
}

size_t ferropt_character_bytes(void) { return sizeof(mxChar); }

FerroptArray *ferropt_new_matrix(size_t rows, size_t columns) {
  return guarded([&] { return ours(mxCreateDoubleMatrix(rows, columns, mxREAL)); });
}

FerroptArray *ferropt_copy(const FerroptArray *array) {
  return guarded([&] { return ours(mxDuplicateArray(host(array))); });
}

FerroptArray *ferropt_new_scalar(double value) {
  return guarded([&] { return ours(mxCreateDoubleScalar(value)); });
}

FerroptArray *ferropt_new_argument(size_t rows) {
  return guarded([&] { return ours(new_argument(rows)); });
}

FerroptArray *ferropt_new_bytes(size_t count) {
  return guarded([&] { return ours(mxCreateNumericMatrix(count, 1, mxUINT8_CLASS, mxREAL)); });
}

FerroptArray *ferropt_new_sparse(size_t rows, size_t columns, size_t entries) {
  return guarded([&] { return ours(mxCreateSparse(rows, columns, entries > 0 ? entries : 1, mxREAL)); });
}

FerroptArray *ferropt_new_characters(size_t count) {
  const mwSize size[] = {count > 0, static_cast<mwSize>(count)};
  return guarded([&] { return ours(mxCreateCharArray(2, size)); });
}

FerroptArray *ferropt_new_cell(size_t count) {
  return guarded([&] { return ours(mxCreateCellMatrix(count, 1)); });
}

FerroptArray *ferropt_new_struct(int count, const char **names) {
  return guarded([&] { return ours(mxCreateStructMatrix(1, 1, count, names)); });
}

bool ferropt_set_cell(FerroptArray *array, size_t index, FerroptArray *value) {
  return guarded([&] { return mxSetCell(host(array), index, host(value)), true; });
}

bool ferropt_set_field(FerroptArray *array, int number, FerroptArray *value) {
  return guarded([&] { return mxSetFieldByNumber(host(array), 0, number, host(value)), true; });
}

void ferropt_destroy(FerroptArray *array) {
  guarded([&] { return mxDestroyArray(host(array)), true; });
}

bool ferropt_call(const char *name, int count, const FerroptArray **inputs, int output_count, FerroptArray **outputs) {
  auto **arguments = reinterpret_cast<mxArray **>(const_cast<FerroptArray **>(inputs));
  return guarded([&] { return call(name, count, arguments, output_count, reinterpret_cast<mxArray **>(outputs)); });
}

bool ferropt_same_function(const FerroptArray *first, const FerroptArray *second) {
  return guarded([&] {
    mxArray *answer = nullptr, *pair[] = {const_cast<mxArray *>(host(first)), const_cast<mxArray *>(host(second))};
    return call(handle_comparison, 2, pair, 1, &answer) && mxGetScalar(answer) != 0;
  });
}

double ferropt_cpu_seconds(void) { return cpu_seconds(); }

void ferropt_print(const char *line) {
  guarded([&] { return mexPrintf("%s\n", line), show_output(), true; });
}

bool ferropt_interrupted(void) { return has_failed() || guarded(is_interrupted) || has_failed(); }

void ferropt_lock(void) {
  static bool is_locked = false;
  is_locked = is_locked || guarded([] { return mexLock(), true; });
}

void ferropt_rethrow(void) { rethrow_failure(); }

void ferropt_raise(const char *identifier, const char *message) { raise_error(identifier, message); }
