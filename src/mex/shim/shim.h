/* The host's MEX API behind functions that do not throw, and that are the same for every host.
 * A failure is stored, the call returns null or false, and ferropt_rethrow raises it later.
 * After a change to this file, `make bindings` writes bindings.rs again. */
#ifndef FERROPT_SHIM_H
#define FERROPT_SHIM_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct FerroptArray FerroptArray;

typedef enum {
  FERROPT_OTHER, FERROPT_CELL, FERROPT_STRUCT, FERROPT_CHAR, FERROPT_FUNCTION, FERROPT_LOGICAL,
  FERROPT_DOUBLE, FERROPT_SINGLE, FERROPT_INT8, FERROPT_UINT8, FERROPT_INT16, FERROPT_UINT16,
  FERROPT_INT32, FERROPT_UINT32, FERROPT_INT64, FERROPT_UINT64
} FerroptClass;

typedef struct {
  FerroptClass class_id;
  size_t rows;
  size_t columns; /* the product of all further dimensions */
  size_t dimensions;
  bool is_sparse;
  bool is_complex;
} FerroptShape;

typedef struct {
  void *values;
  void *imaginary_values; /* complex arrays only */
  size_t *row_indices; /* sparse arrays only */
  size_t *column_starts;
} FerroptData;

bool ferropt_shape(const FerroptArray *array, FerroptShape *shape);
bool ferropt_data(const FerroptArray *array, FerroptData *data);
const char *ferropt_class_name(const FerroptArray *array);
const FerroptArray *ferropt_field(const FerroptArray *array, const char *name);
const char *ferropt_field_name(const FerroptArray *array, int number); /* null past the last */
const FerroptArray *ferropt_cell(const FerroptArray *array, size_t index);
size_t ferropt_character_bytes(void); /* 1 for UTF-8, 2 for UTF-16 */

FerroptArray *ferropt_new_matrix(size_t rows, size_t columns);
FerroptArray *ferropt_copy(const FerroptArray *array);
FerroptArray *ferropt_new_scalar(double value);
FerroptArray *ferropt_new_argument(size_t rows); /* a column that a called function may keep */
FerroptArray *ferropt_new_bytes(size_t count);
FerroptArray *ferropt_new_sparse(size_t rows, size_t columns, size_t entries);
FerroptArray *ferropt_new_characters(size_t count);
FerroptArray *ferropt_new_cell(size_t count);
FerroptArray *ferropt_new_struct(int count, const char **names);
bool ferropt_set_cell(FerroptArray *array, size_t index, FerroptArray *value);
bool ferropt_set_field(FerroptArray *array, int number, FerroptArray *value);
void ferropt_destroy(FerroptArray *array);

/* Outputs may stay null. */
bool ferropt_call(const char *name, int count, const FerroptArray **inputs, int output_count, FerroptArray **outputs);
bool ferropt_same_function(const FerroptArray *first, const FerroptArray *second);
double ferropt_cpu_seconds(void);
void ferropt_print(const char *line);
bool ferropt_interrupted(void); /* by Ctrl-C, or by a stored failure */
void ferropt_lock(void); /* against unloading, since worker threads outlive a solve */

/* These two throw. */
void ferropt_rethrow(void); /* returns if nothing is stored */
void ferropt_raise(const char *identifier, const char *message);

#ifdef __cplusplus
}
#endif
#endif
