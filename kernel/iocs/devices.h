/* Devices that look like files. Each driver has a file on unit 0, such as $LPT, whose header gives
 * its protection and says whether it is loaded at start-up. */
#pragma once

#include "kernel/iocs/channel.h"
#include "lib/list.h"
#include "lib/ssr/files.h"

struct device_request {
    const char *suffix; /* what follows the driver's name: the "1" of $LPT1 */
    const char *owner;  /* the account's name */
    const char *title;  /* may be NULL */
    uint64_t form_height;
};

struct device_driver {
    const char *name;
    /* The channel is in no table. Its close() waits until the work is done. */
    enum status (*open)(const struct device_request *request, struct channel **opened);
    struct list link;
    struct domain *domain; /* that attached it */
};

/* Reads the drivers' files, and attaches the kernel's own drivers. */
void devices_start(void);

/* A driver that is attached later hides an earlier one of its name. */
void device_attach(struct device_driver *driver);

/* Those of a domain. Its open channels stay. */
void devices_detach(struct domain *domain);

/* Calls the driver's open() within its domain. */
enum status device_open(const struct device_driver *driver, const struct device_request *request,
                        struct channel **opened, bool *is_writable);

/* The driver that a name starts with. ERR_NO_DEVICE, or ERR_NOT_LOADED. */
enum status device_find(const char *name, const struct device_driver **driver);

/* rtc.c */
extern struct device_driver rtc_driver;
