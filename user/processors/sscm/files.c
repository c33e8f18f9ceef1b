/* SSCM's files and output streams. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "user/processors/sscm/sscm.h"

#define LAST_SYSLST 99

static void print_line(void *context, const char *text)
{
    (void)context;
    printf("%% %s\n", text);
}

const struct sdf_output sysout = {print_line, NULL};

bool file_exists(const char *name)
{
    struct stat status;

    return stat(sdf_file_name(name), &status) == 0;
}

enum status file_refused(const char *name, const char *reason)
{
    sdf_print(&sysout, "SCM9021 FILE '%s': %s", name, reason);
    return ERR_IO;
}

static enum status load(FILE *file, const char *name, enum catalog_kind kind,
                        struct catalog **catalog)
{
    struct stat status;

    if (fstat(fileno(file), &status) != 0)
        return file_refused(name, strerror(errno));
    if ((uint64_t)status.st_size > CATALOG_FILE_MOST)
        return file_refused(name, "TOO LARGE FOR A CATALOG");

    char *data = malloc(status.st_size + 1);

    if (!data)
        return ERR_NO_MEMORY;

    size_t length = fread(data, 1, status.st_size, file);
    enum status result = ferror(file) ? file_refused(name, strerror(errno))
                                      : catalog_load(data, length, kind, &sysout, catalog);

    free(data);
    return result;
}

enum status read_catalog(const char *name, enum catalog_kind kind, struct catalog **catalog)
{
    FILE *file = fopen(sdf_file_name(name), "rb");

    if (!file)
        return file_refused(name, strerror(errno));

    enum status status = load(file, name, kind, catalog);

    fclose(file);
    return status;
}

enum status write_catalog(const char *name, const struct catalog *catalog, bool replace)
{
    void *data;
    size_t length;

    if (!replace && file_exists(name))
        return file_refused(name, "EXISTS ALREADY");
    TRY(catalog_store(catalog, &data, &length));

    const char *reason = store_file(sdf_file_name(name), data, length, replace);

    free(data);
    return reason ? file_refused(name, reason) : OK;
}

static void list_line(void *file, const char *text)
{
    fprintf(file, "%s\n", text);
}

/* A run starts each SYSLST file afresh, and then adds to it. */
enum status listing_open(const struct sdf_value *output, struct listing *listing)
{
    static bool is_started[LAST_SYSLST + 1];
    const struct sdf_value *number = sdf_get(output->members, "SYSLST-NUMBER");

    *listing = (struct listing){.out = sysout, .name = "SYSLST"};
    if (!number)
        return OK;
    if (number->number)
        snprintf(listing->name, sizeof listing->name, "SYSLST%02u", (uint8_t)number->number);

    FILE *file = fopen(listing->name, is_started[number->number] ? "a" : "w");

    if (!file)
        return file_refused(listing->name, strerror(errno));
    is_started[number->number] = true;
    listing->out = (struct sdf_output){list_line, file};
    return OK;
}

enum status listing_close(struct listing *listing)
{
    FILE *file = listing->out.context;

    if (!file)
        return OK;

    bool has_failed = ferror(file);

    if (fclose(file) != 0 || has_failed)
        return file_refused(listing->name, strerror(errno));
    sdf_print(&sysout, "SCM9200 OUTPUT WRITTEN TO '%s'", listing->name);
    return OK;
}
