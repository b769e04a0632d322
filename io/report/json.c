#include "io/report/json.h"

#include <string.h>

#include "io/text/encoding.h"

static void delete_json(void *json)
{
    cJSON_Delete(json);
}

cJSON *px_json_own(px_pool *pool, cJSON *json)
{
    px_pool_defer(pool, delete_json, json);
    return json;
}

const char *px_json_text(px_pool *pool, const cJSON *json)
{
    char *printed = cJSON_Print(json);
    const char *source = printed ? printed : "null";
    px_builder text = {.pool = pool};
    if (px_is_utf8(source, strlen(source)))
        px_append_text(&text, source);
    else
        px_append_windows_1252(&text, source, strlen(source));
    px_append_text(&text, "\n");
    cJSON_free(printed);
    return text.text;
}

void px_json_add_texts(cJSON *object, const char *key, const char *const *texts, size_t count)
{
    cJSON *array = cJSON_AddArrayToObject(object, key);
    for (size_t i = 0; i < count; i++)
        cJSON_AddItemToArray(array, cJSON_CreateString(texts[i]));
}
