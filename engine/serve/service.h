/* service.h - a command whose data stay loaded, and that answers one request after another. */
#ifndef PX_SERVE_SERVICE_H
#define PX_SERVE_SERVICE_H

#include "engine/serve/request.h"

typedef struct {
    const char *name; /* in paths */
    const char *command;
    /* Options of `serve` that go to the command, besides those from a table that both have. */
    const char *start_options;
    const px_open_option *open_options;
    /* Each gets the command's settings struct. `describe` is what the data hold, in words. */
    px_status (*load)(px_job *job, const void *settings, const void **data);
    const char *(*describe)(px_pool *pool, const void *data);
    px_status (*analyse)(px_job *job, void *settings, const void *data, const cJSON *request);
} px_service_kind;

extern const px_service_kind px_coreg_service, px_search_service;

typedef struct {
    const px_service_kind *kind;
    px_job *job;      /* that loaded the data; every answer repeats its notes and inputs */
    px_strings words; /* the command line that every request starts from */
    px_settings settings;
    const void *data;
    cJSON *loaded; /* has "inputs" */
} px_service;

/* `input` is the command's argument, and `served` are the settings of `serve`. */
PX_MUST_CHECK px_status px_service_start(px_job *server, const px_settings *served,
                                         const px_service_kind *kind, const char *input,
                                         px_service *out);
/* Works in `pool`. A failure sets the server's error. */
PX_MUST_CHECK px_status px_service_answer(const px_service *service, px_pool *pool, px_builder body,
                                          px_results *out);

#endif
