/* Stand-in cameras, for a process that has these files' library in LD_PRELOAD.
 *
 * The folder that STAND_IN_BUS names holds their part of /sys and /dev, which ../bus.py lays out. Each device node is
 * a FIFO. A test sends a frame by writing a `struct frame_notice` into it, and unplugs a camera by deleting it.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The function of this name that we stand in front of. */
#define REAL(name) ((typeof(&name))dlsym(RTLD_NEXT, #name))

struct frame_notice {
    uint32_t ticks;   /* of the camera's own clock */
    uint32_t picture; /* the number of a file in pictures/ */
};

/* Writes the path of a file of the bus's folder into `path`, and returns that. */
char *bus_path(char path[PATH_MAX], const char *format, ...);
bool bus_has(const char *name);
/* Returns the number of bytes read, which is 0 for a missing file. */
size_t bus_read(void *bytes, size_t most, const char *format, ...);
/* Adds a line to the file `events`, where tests read what reached the camera. */
void bus_log(const char *format, ...);
bool is_unplugged(int node);

/* Returns 0, or the number of the error. */
int realsense_ioctl(int node, int video_number, unsigned int request, void *argument);
