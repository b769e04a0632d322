/* Runs a command and prints its peak resident bytes. A child's peak starts at its parent's size,
 * so Python cannot measure this itself. */
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "benchmarks/drivers/driver.h"

int main(int argc, char **argv)
{
    if (argc < 2)
        give_up("usage", "peak_memory COMMAND...");
    pid_t child = 0;
    int status = 0;
    struct rusage usage;
    if (posix_spawnp(&child, argv[1], NULL, NULL, argv + 1, environ) ||
        wait4(child, &status, 0, &usage) < 0 || status)
        give_up("failed", argv[1]);
    printf("%ld\n", usage.ru_maxrss * 1024);
    return 0;
}
