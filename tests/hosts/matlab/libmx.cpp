// The stand-in's arrays. All are real and have two dimensions, and a struct has one element.

#include <algorithm>

#include "stand_in.h"

namespace {

mxArray *new_array(mxClassID class_id, const char *name, size_t rows, size_t columns, size_t bytes) {
  auto *array = new mxArray;
  array->class_id = class_id;
  array->class_name = name;
  array->rows = rows;
  array->columns = columns;
  array->bytes.resize(bytes);
  return array;
}

}  // namespace

mxClassID mxGetClassID(const mxArray *array) { return array->class_id; }
const char *mxGetClassName(const mxArray *array) { return array->class_name.c_str(); }
size_t mxGetM(const mxArray *array) { return array->rows; }
size_t mxGetN(const mxArray *array) { return array->columns; }
mwSize mxGetNumberOfDimensions(const mxArray *) { return 2; }
bool mxIsSparse(const mxArray *array) { return !array->column_starts.empty(); }
bool mxIsComplex(const mxArray *) { return false; }
void *mxGetData(const mxArray *array) { return const_cast<char *>(array->bytes.data()); }
void *mxGetImagData(const mxArray *) { return nullptr; }
mwIndex *mxGetIr(const mxArray *array) { return const_cast<mwIndex *>(array->row_indices.data()); }
mwIndex *mxGetJc(const mxArray *array) { return const_cast<mwIndex *>(array->column_starts.data()); }
double mxGetScalar(const mxArray *array) { return *static_cast<double *>(mxGetData(array)); }
int mxGetNumberOfFields(const mxArray *array) { return static_cast<int>(array->field_names.size()); }
const char *mxGetFieldNameByNumber(const mxArray *array, int number) { return array->field_names.at(number).c_str(); }
mxArray *mxGetCell(const mxArray *array, mwIndex index) { return array->children.at(index); }
void mxSetCell(mxArray *array, mwIndex index, mxArray *value) { array->children.at(index) = value; }
void mxSetFieldByNumber(mxArray *array, mwIndex, int number, mxArray *value) { array->children.at(number) = value; }

mxArray *mxGetField(const mxArray *array, mwIndex, const char *name) {
  const auto &names = array->field_names;
  const auto found = std::find(names.begin(), names.end(), name);
  return found == names.end() ? nullptr : array->children[found - names.begin()];
}

mxArray *mxCreateNumericMatrix(mwSize rows, mwSize columns, mxClassID class_id, mxComplexity) {
  const bool is_double = class_id == mxDOUBLE_CLASS;
  return new_array(class_id, is_double ? "double" : "uint8", rows, columns, rows * columns * (is_double ? 8 : 1));
}

mxArray *mxCreateDoubleMatrix(mwSize rows, mwSize columns, mxComplexity complexity) {
  return mxCreateNumericMatrix(rows, columns, mxDOUBLE_CLASS, complexity);
}

mxArray *mxCreateDoubleScalar(double value) {
  mxArray *array = mxCreateDoubleMatrix(1, 1, mxREAL);
  *static_cast<double *>(mxGetData(array)) = value;
  return array;
}

mxArray *mxCreateSparse(mwSize rows, mwSize columns, mwSize entries, mxComplexity) {
  mxArray *array = new_array(mxDOUBLE_CLASS, "double", rows, columns, 8 * entries);
  array->row_indices.resize(entries);
  array->column_starts.resize(columns + 1);
  return array;
}

mxArray *mxCreateCharArray(mwSize, const mwSize *size) {
  return new_array(mxCHAR_CLASS, "char", size[0], size[1], size[0] * size[1] * sizeof(mxChar));
}

mxArray *mxCreateCellMatrix(mwSize rows, mwSize columns) {
  mxArray *array = new_array(mxCELL_CLASS, "cell", rows, columns, 0);
  array->children.resize(rows * columns);
  return array;
}

mxArray *mxCreateStructMatrix(mwSize rows, mwSize columns, int count, const char **names) {
  mxArray *array = new_array(mxSTRUCT_CLASS, "struct", rows, columns, 0);
  array->field_names.assign(names, names + count);
  array->children.resize(count);
  return array;
}

mxArray *mxDuplicateArray(const mxArray *array) {
  auto *copy = new mxArray(*array);
  for (mxArray *&child : copy->children) child = child ? mxDuplicateArray(child) : nullptr;
  return copy;
}

void mxDestroyArray(mxArray *array) {
  if (!array) return;
  for (mxArray *child : array->children) mxDestroyArray(child);
  delete array;
}
