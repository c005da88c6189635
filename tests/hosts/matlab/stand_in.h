// What the stand-in's libraries share with the program that plays MATLAB's part.

#include <functional>
#include <string>
#include <vector>

#include "mex.h"

struct mxArray {
  mxClassID class_id = mxDOUBLE_CLASS;
  std::string class_name = "double";
  size_t rows = 1, columns = 1;
  std::vector<char> bytes;
  std::vector<mwIndex> row_indices, column_starts;
  // The cells, the fields, or the texts of a string array.
  std::vector<mxArray *> children;
  // Of a struct. An MException has its identifier and its message here.
  std::vector<std::string> field_names;
  std::function<mxArray *(const mxArray *)> function;
};

// It ends a MEX function, or a function that one has called.
struct MatlabError {
  std::string identifier, message;
};

struct Session {
  std::string printed, evaluated;
  int locks = 0;
  bool is_interrupted = false;
};
extern Session session;
