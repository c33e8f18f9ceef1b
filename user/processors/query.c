/* QUERY NAME shows a file's header. */
#include <stdio.h>
#include <time.h>

#include "lib/ssr/files.h"
#include "user/libc/rexos.h"
#include "user/libc/show.h"

static const char *kind_of(const struct file_entry *file, const struct file_layout *layout)
{
    if (file->type & TYPE_PROCESSOR)
        return "processor";
    switch (file->type & TYPE_MASK) {
    case TYPE_PERMANENT:
        return "permanent";
    case TYPE_SYSTEM:
        return "system";
    case TYPE_BASIC:
        return "BASIC";
    case TYPE_STAND_ALONE:
        return "stand-alone";
    case TYPE_TEXT:
        return "text";
    case TYPE_FORMATTED:
        return "formatted";
    case TYPE_DRIVER:
        return "driver";
    case TYPE_CONTIGUOUS:
        if (!file->record_length)
            return "sequential";
        return layout->directories ? "index" : "relative";
    default:
        return "unknown";
    }
}

static const char *format_name(uint16_t format)
{
    switch (format) {
    case FIELD_FLOAT:
        return "float";
    case FIELD_DECIMAL:
        return "decimal";
    case FIELD_STRING:
        return "string";
    case FIELD_BINARY:
        return "binary";
    default:
        return "file mark";
    }
}

static void show_time(const char *label, uint64_t milliseconds)
{
    time_t seconds = milliseconds / 1000;
    const struct tm *parts = gmtime(&seconds);
    char text[40] = "?";

    if (parts)
        strftime(text, sizeof text, "%Y-%m-%d %H:%M:%S UTC", parts);
    printf("%-10s %s\n", label, text);
}

static void show_header(const struct file_entry *file, const struct file_layout *layout)
{
    printf("NAME       %lu/%s\n", file->unit, file->name);
    printf("TYPE       %c, %s\n", type_letter(file->type), kind_of(file, layout));
    printf("ACCOUNT    %lu,%lu, privilege %lu\n", file->group, file->user, file->privilege);
    printf("PROT       %02lo\n", TYPE_PROTECTION(file->type));
    printf("SIZE       %lu bytes, %lu blocks\n", file->bytes, file->blocks);
    printf("COST       %lu.%02lu\n", file->cost / 100, file->cost % 100);
    printf("CHARGES    %lu.%02lu\n", file->charges / 100, file->charges % 100);
    printf("OPENED     %lu times\n", file->accesses);
    show_time("CREATED", file->created);
    show_time("LAST USED", file->last_used);
    printf("HBA        %lo\n", file->header);
    if ((file->type & TYPE_MASK) == TYPE_DRIVER) {
        const char *load = file->load & DRIVER_NO_LOAD ? "NO" : "YES";

        printf("LOAD       %s\n", file->load & DRIVER_ALWAYS_LOAD ? "ALWAYS" : load);
    }
}

static void show_layout(const struct file_layout *layout)
{
    if (layout->record_length)
        printf("RECORDS    %lu of %lu bytes\n", layout->records, layout->record_length);
    for (unsigned i = 0; i < layout->items; i++)
        printf("FIELD %-4u %s, %u bytes\n", i, format_name(layout->fields[i].format),
               layout->fields[i].length);
    if (layout->directories)
        printf("FREE       %lu records\n", layout->free_records);
    for (unsigned i = 0; i < layout->directories; i++)
        printf("DIR %-6u %lu keys of %lu bytes\n", i + 1, layout->directory[i].keys,
               layout->directory[i].key_length);
}

static enum status query(const char *name)
{
    struct file_layout layout = {0};
    struct file_entry file = {0};
    struct ssr_result opened;

    TRY(SSR(query_file, NULL, .name = (uintptr_t)name, AREA_OF(file)));
    if (file.record_length) {
        TRY(SSR(open_file, &opened, .name = (uintptr_t)name, .mode = OPEN_REFERENCE));
        TRY(SSR(get_layout, NULL, .channel = opened.ra, AREA_OF(layout)));
    }
    show_header(&file, &layout);
    show_layout(&layout);
    return OK;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        puts("QUERY needs one file name");
        return 1;
    }

    enum status status = query(argv[1]);

    return status == OK ? 0 : refuse("QUERY", argv[1], status);
}
