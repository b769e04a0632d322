/* json.h - cJSON values that belong to a pool. */
#ifndef PX_RESULTS_JSON_H
#define PX_RESULTS_JSON_H

#include <cjson/cJSON.h>

#include "io/text/file.h"
#include "io/text/number.h"

enum { PX_JSON_MOST_BYTES = 64 << 20, PX_JSON_MOST_VALUES = 5000000, PX_JSON_MOST_DEPTH = 32 };

/* Reads a file of any compression and encoding. The value belongs to `pool`. */
PX_MUST_CHECK px_status px_json_read(px_io *io, px_pool *pool, const char *path, const cJSON **out);

/* NULL, with `fault` where the parser stopped, if it is no JSON. */
const cJSON *px_json_parse(px_pool *pool, const char *text, const char **fault);
/* A number of a value that was read or parsed, as the text that an option would be given. */
const char *px_json_number_as_given(px_pool *pool, const cJSON *number);

/* Returns `json`, which may be NULL, and deletes it with `pool`. */
cJSON *px_json_own(px_pool *pool, cJSON *json);
/* Digits that read back as `value`; a whole number is written in full. */
void px_json_number_text(double value, char text[PX_REAL_TEXT]);
/* Indented UTF-8 text with a final line end, even if a path or an option was not UTF-8. Numbers
 * read back exactly. */
const char *px_json_text(px_pool *pool, const cJSON *json);
void px_json_add_texts(cJSON *object, const char *key, const char *const *texts, size_t count);
/* Appends an empty object to the array, and returns it. */
cJSON *px_json_add_object(cJSON *array);
/* NULL if it is absent or null. */
const cJSON *px_json_member(const cJSON *object, const char *key);

#endif
