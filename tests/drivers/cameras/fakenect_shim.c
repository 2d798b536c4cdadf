/* What Debian's fakenect lacks. It replays pixels unchanged, so it only has to admit to the millimetre mode. */
#include <libfreenect.h>
#include <stdlib.h>

freenect_frame_mode freenect_find_depth_mode(freenect_resolution resolution, freenect_depth_format format)
{
    freenect_frame_mode mode = {.width = 640, .height = 480, .bytes = 640 * 480 * 2, .framerate = 30};
    mode.resolution = resolution;
    mode.depth_format = format;
    mode.is_valid = 1;
    if (format != FREENECT_DEPTH_MM)
        abort();
    return mode;
}

/* The real library reads the lens's calibration from the device, two neighbouring floats at a private offset.
 * So the whole device is that pair, over and over. */
int freenect_open_device(freenect_context *context, freenect_device **device, int index)
{
    static _Alignas(8) float calibration[1 << 16];
    static int tries;
    if (tries++ < atoi(getenv("SHIM_FAILED_OPENS")))
        return -1;
    for (size_t at = 0; at < sizeof calibration / sizeof *calibration; at++)
        calibration[at] = at % 2 ? 120.0f : atof(getenv("SHIM_PIXEL_MM"));
    *device = (freenect_device *)calibration;
    return 0;
}
