/* The table of platform drivers. */
#include "drivers/bus/platform.h"

#include <string.h>

#include "lib/env.h"

TABLE(platform_drivers, struct platform_driver);

const struct platform_driver *platform_driver_for(const char *id)
{
    const struct platform_driver *driver = TABLE_FIRST(platform_drivers);

    for (; driver < TABLE_END(platform_drivers); driver++)
        for (size_t i = 0; i < PLATFORM_IDS_MAX && driver->ids[i]; i++)
            if (strcmp(driver->ids[i], id) == 0)
                return driver;
    return NULL;
}

void platform_start(const struct platform_driver *driver, const struct platform_device *device,
                    const char *name)
{
    enum status status = driver->start(device);

    /* ERR_BUSY is the console, met a second time. */
    if (status != OK && status != ERR_BUSY)
        report("device %s not started: %s", name, status_text(status));
}
