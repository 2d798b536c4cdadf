/* Lets a test set the time of day for its own process alone. */
#include "bus.h"

#include <pthread.h>
#include <time.h>

/* Seconds since 1970 lie above this, and seconds since the machine's start below. */
#define YEAR_2001_S 1000000000

int stand_in_clock_step_s;

int clock_gettime(clockid_t clock, struct timespec *time)
{
    static typeof(&clock_gettime) real;
    if (!real)
        real = REAL(clock_gettime);
    int status = real(clock, time);
    if (clock == CLOCK_REALTIME)
        time->tv_sec += stand_in_clock_step_s;
    return status;
}

/* The kernel knows nothing of the step, so it is taken off deadlines again. */
int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *deadline)
{
    if (deadline->tv_sec < YEAR_2001_S)
        return pthread_cond_clockwait(condition, mutex, CLOCK_MONOTONIC, deadline);
    struct timespec true_deadline = {deadline->tv_sec - stand_in_clock_step_s, deadline->tv_nsec};
    return pthread_cond_clockwait(condition, mutex, CLOCK_REALTIME, &true_deadline);
}
