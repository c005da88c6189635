/* A stand-in for MATLAB's mex.h: the functions that the shim calls, with the signatures that the
 * public C API reference gives for separate real and imaginary parts. */
#ifndef FERROPT_STAND_IN_MEX_H
#define FERROPT_STAND_IN_MEX_H

#include <stddef.h>

extern "C" {

struct mxArray;
typedef size_t mwSize;
typedef size_t mwIndex;
typedef char16_t mxChar;
enum mxComplexity { mxREAL, mxCOMPLEX };
enum mxClassID {
  mxUNKNOWN_CLASS, mxCELL_CLASS, mxSTRUCT_CLASS, mxLOGICAL_CLASS, mxCHAR_CLASS, mxVOID_CLASS,
  mxDOUBLE_CLASS, mxSINGLE_CLASS, mxINT8_CLASS, mxUINT8_CLASS, mxINT16_CLASS, mxUINT16_CLASS,
  mxINT32_CLASS, mxUINT32_CLASS, mxINT64_CLASS, mxUINT64_CLASS, mxFUNCTION_CLASS
};

mxClassID mxGetClassID(const mxArray *array);
const char *mxGetClassName(const mxArray *array);
size_t mxGetM(const mxArray *array);
size_t mxGetN(const mxArray *array);
mwSize mxGetNumberOfDimensions(const mxArray *array);
bool mxIsSparse(const mxArray *array);
bool mxIsComplex(const mxArray *array);
void *mxGetData(const mxArray *array);
void *mxGetImagData(const mxArray *array);
mwIndex *mxGetIr(const mxArray *array);
mwIndex *mxGetJc(const mxArray *array);
double mxGetScalar(const mxArray *array);
int mxGetNumberOfFields(const mxArray *array);
const char *mxGetFieldNameByNumber(const mxArray *array, int number);
mxArray *mxGetField(const mxArray *array, mwIndex index, const char *name);
mxArray *mxGetCell(const mxArray *array, mwIndex index);

mxArray *mxCreateNumericMatrix(mwSize rows, mwSize columns, mxClassID class_id, mxComplexity complexity);
mxArray *mxCreateDoubleMatrix(mwSize rows, mwSize columns, mxComplexity complexity);
mxArray *mxCreateDoubleScalar(double value);
mxArray *mxCreateSparse(mwSize rows, mwSize columns, mwSize entries, mxComplexity complexity);
mxArray *mxCreateCharArray(mwSize dimensions, const mwSize *size);
mxArray *mxCreateCellMatrix(mwSize rows, mwSize columns);
mxArray *mxCreateStructMatrix(mwSize rows, mwSize columns, int count, const char **names);
mxArray *mxDuplicateArray(const mxArray *array);
void mxSetCell(mxArray *array, mwIndex index, mxArray *value);
void mxSetFieldByNumber(mxArray *array, mwIndex index, int number, mxArray *value);
void mxDestroyArray(mxArray *array);

int mexCallMATLAB(int output_count, mxArray **outputs, int count, mxArray **inputs, const char *name);
mxArray *mexCallMATLABWithTrap(int output_count, mxArray **outputs, int count, mxArray **inputs, const char *name);
mxArray *mexEvalStringWithTrap(const char *command);
void mexErrMsgIdAndTxt(const char *identifier, const char *format, ...);
int mexPrintf(const char *format, ...);
void mexLock(void);
}

#endif
