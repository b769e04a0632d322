#include "engine/runtime/signals.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>

static atomic_bool is_requested;

static void note_signal(int number)
{
    (void)number;
    is_requested = true;
}

static void handle_both(void (*handler)(int))
{
    const struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGUSR1, &action, NULL);
}

void px_catch_stop_signals(void)
{
    handle_both(note_signal);
}

void px_release_stop_signals(void)
{
    handle_both(SIG_DFL);
    if (is_requested)
        raise(SIGTERM);
}

bool px_stop_is_requested(void)
{
    return is_requested;
}

void px_request_stop(void)
{
    is_requested = true;
}
