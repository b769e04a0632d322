/* signals.h - SIGTERM and SIGUSR1 as a request to save a checkpoint and stop. */
#ifndef PX_RUNTIME_SIGNALS_H
#define PX_RUNTIME_SIGNALS_H

#include <stdbool.h>

void px_catch_stop_signals(void);
/* For a command with nothing to save: the signals end the process again. */
void px_release_stop_signals(void);
bool px_stop_is_requested(void);
/* On behalf of another rank that got the signal. */
void px_request_stop(void);

#endif
