/* The table of device drivers, and which of them start-up has loaded. */
#include "kernel/iocs/devices.h"

#include <string.h>

#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/units.h"
#include "kernel/rex/domain.h"

#define LOADED_MOST 32

static struct list drivers = LIST_INIT(drivers);
static char loaded[LOADED_MOST][LU_NAME_SIZE];
static size_t loaded_count;

static bool is_to_be_loaded(const struct file_info *info)
{
    return (info->type & TYPE_MASK) == TYPE_DRIVER &&
           (!(info->flags & DRIVER_NO_LOAD) || info->flags & DRIVER_ALWAYS_LOAD);
}

/* The drivers' files are the first in INDEX. */
void devices_start(void)
{
    struct file_info info = {0};

    device_attach(&rtc_driver);
    for (;;) {
        enum status status = lu_next(system_unit(), info.name, &info);

        if (info.name[0] != '$')
            return;
        if (status != OK || !is_to_be_loaded(&info))
            continue;
        if (loaded_count < LOADED_MOST)
            memcpy(loaded[loaded_count++], info.name, LU_NAME_SIZE);
        else
            report("%s is not loaded: there are more than %d drivers", info.name, LOADED_MOST);
    }
}

void device_attach(struct device_driver *driver)
{
    driver->domain = domain_current();
    list_insert_before(drivers.next, &driver->link);
}

void devices_detach(struct domain *domain)
{
    list_each_safe (link, &drivers) {
        if (OWNER_OF(link, struct device_driver, link)->domain == domain)
            list_remove(link);
    }
}

struct device_opening {
    const struct device_driver *driver;
    const struct device_request *request;
    struct channel **opened;
    bool *is_writable;
};

static enum status open_channel(void *argument)
{
    struct device_opening *opening = argument;

    TRY(opening->driver->open(opening->request, opening->opened));
    channel_adopt(*opening->opened);
    *opening->is_writable = (*opening->opened)->ops->write;
    return OK;
}

enum status device_open(const struct device_driver *driver, const struct device_request *request,
                        struct channel **opened, bool *is_writable)
{
    struct device_opening opening = {driver, request, opened, is_writable};

    return driver->domain ? domain_call(driver->domain, open_channel, &opening)
                          : open_channel(&opening);
}

static bool is_loaded(const char *name)
{
    for (size_t i = 0; i < loaded_count; i++) {
        if (strcmp(loaded[i], name) == 0)
            return true;
    }
    return false;
}

enum status device_find(const char *name, const struct device_driver **driver)
{
    list_each (link, &drivers) {
        *driver = OWNER_OF(link, struct device_driver, link);
        if (strncmp(name, (*driver)->name, strlen((*driver)->name)) == 0)
            return is_loaded((*driver)->name) ? OK : ERR_NOT_LOADED;
    }
    return ERR_NO_DEVICE;
}
