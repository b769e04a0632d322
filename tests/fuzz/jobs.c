/* Job files. The real commands would bring in MPI and every analysis, so each is played by one
 * with an option of every type. */
#include <string.h>

#include "engine/jobs/plan.h"
#include "tests/fuzz/fuzz.h"

typedef struct {
    bool log;
    size_t draws;
    double fdr;
    unsigned method;
    const char *sets, *only, *reuse, *counts;
} settings;

#define FIELD(name) offsetof(settings, name)

static const px_option OPTIONS[] = {
    {"log", PX_OPTION_FLAG, FIELD(log), .help = ""},
    {"draws", PX_OPTION_COUNT, FIELD(draws), "N", .help = "", .least = 1, .most = 1e9},
    {"fdr", PX_OPTION_REAL, FIELD(fdr), "X", "0.05", .help = "", .most = 1},
    {"method", PX_OPTION_CHOICE, FIELD(method), "rank|mcp", "rank", .help = ""},
    {"sets", PX_OPTION_TEXT, FIELD(sets), "SETS", .help = ""},
    {"only", PX_OPTION_TEXT, FIELD(only), "list:FILE|column:NAME", .help = ""},
    {"reuse", PX_OPTION_TEXT, FIELD(reuse), "DIR|none", .help = ""},
    {"counts", PX_OPTION_TEXT, FIELD(counts), "TABLE", .help = ""},
    {0},
};

static px_pool *command_pool;

const px_command *px_command_named(const char *name)
{
    const px_role *role = px_roles;
    while (!px_text_equal(role->command, name))
        role++;
    const px_command command = {.name = role->command,
                                .input = px_text_equal(name, "simulate") ? NULL : "PROFILES",
                                .takes_several_inputs = !strchr(name, ' '),
                                .output = role->files ? PX_WRITES_FOLDER : PX_WRITES_FILE,
                                .settings_size = sizeof(settings),
                                .groups = {{OPTIONS, 0}}};
    return PX_COPY(command_pool, px_command, &command, 1);
}

px_job *px_job_new(px_pool *pool, px_runtime *runtime, px_error *error)
{
    px_job *job = PX_NEW(pool, px_job, 1);
    *job = (px_job){.pool = pool,
                    .error = error,
                    .io = {.pool = pool, .error = error, .notes = &job->notes},
                    .notes = {.pool = pool},
                    .runtime = runtime};
    return job;
}

static void require_within(const char *path, const char *folder)
{
    const size_t length = strlen(folder);
    REQUIRE(strncmp(path, folder, length) == 0 && path[length] == '/');
    const char *name = path + length + 1;
    REQUIRE(*name && *name != '.' && !strchr(name, '/'));
}

void read_job(px_io *io)
{
    command_pool = io->pool;
    px_job *job = px_job_new(io->pool, NULL, io->error), *own;
    px_plan plan;
    if (!fuzz_accepted(io, px_plan_read(job, FUZZ_PATH, NULL, (px_strings){0}, &plan)))
        return;
    REQUIRE(plan.count > 0 && plan.count <= PX_MOST_STEPS);
    for (size_t s = 0; s < plan.count; s++) {
        const px_step *step = &plan.steps[s];
        px_settings parsed;
        touch_texts(step->words.items, step->words.count);
        require_within(step->folder, plan.out);
        REQUIRE(px_step_open(io->pool, job, step, &own, &parsed) == PX_OK);
        if (step->command->output == PX_WRITES_FILE)
            require_within(own->common.out, step->folder);
        for (size_t i = 0; i < step->n_sources; i++)
            REQUIRE(step->sources[i].step < s || step->sources[i].step == PX_NONE);
    }
}
