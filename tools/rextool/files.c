/* The commands that work on files: ls, put and get. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "tools/rextool/rextool.h"

static bool complain_of(const char *name, enum status status)
{
    if (status == ERR_FILE_NAME)
        return complain("%s: illegal file name; use up to %d letters, digits and dots, and start "
                        "with a letter",
                        name, LU_NAME_SIZE - 1);
    if (status == ERR_NOT_ALLOWED)
        return complain("%s: this file is the unit's own, and cannot be copied or replaced", name);
    return complain("%s: %s", name, status_text(status));
}

/* ls */

static void print_file(const struct file_info *info)
{
    time_t seconds = info->created / 1000;
    char created[32] = "?";
    char account[24];
    struct tm parts;

    if (gmtime_r(&seconds, &parts))
        strftime(created, sizeof created, "%Y-%m-%d %H:%M", &parts);
    snprintf(account, sizeof account, "%u,%u,%u", ACCOUNT_PRIVILEGE(info->account),
             ACCOUNT_GROUP(info->account), ACCOUNT_USER(info->account));
    printf("%-20s %c%c   %02o   %-9s %12lu %8lu  %s\n", info->name, type_letter(info->type),
           info->type & TYPE_PROCESSOR ? '*' : ' ', TYPE_PROTECTION(info->type), account,
           info->size, info->blocks, created);
}

static bool list_files(struct lu *lu)
{
    struct file_info info = {0};
    struct lu_space space;
    enum status status;
    bool whole = true;

    printf("%-20s TYPE PROT %-9s %12s %8s  CREATED (UTC)\n", "NAME", "ACCOUNT", "BYTES", "BLOCKS");
    while ((status = lu_next(lu, info.name, &info)) != ERR_END) {
        if (status == OK)
            print_file(&info);
        else if (info.name[0])
            whole = complain_of(info.name, status);
        else
            return complain_of("INDEX", status);
    }
    status = lu_space(lu, &space);
    if (status != OK)
        return complain_of("DMAP", status);
    printf("%lu of %lu blocks free (%lu MiB)\n", space.free, space.blocks,
           space.free / (MIB / BLOCK_SIZE));
    return whole;
}

bool command_ls(const struct request *request)
{
    struct image image;

    if (!image_mount(&image, request->operands[0], false))
        return false;

    bool done = list_files(image.lu);

    image_close(&image);
    return done;
}

/* put */

struct content {
    char *data;
    size_t size;
};

static bool read_stream(FILE *stream, struct content *content)
{
    for (size_t room = MIB; !feof(stream); room *= 2) {
        char *larger = realloc(content->data, room);

        if (!larger)
            return false;
        content->data = larger;
        content->size += fread(larger + content->size, 1, room - content->size, stream);
        if (ferror(stream))
            return false;
    }
    return true;
}

static bool read_host_file(const char *path, struct content *content)
{
    FILE *stream = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");

    if (!stream)
        return complain("%s: %m", path);

    bool done = read_stream(stream, content) || complain("%s: %m", path);

    fclose(stream);
    return done;
}

static bool apply_options(const struct request *request, uint16_t *type)
{
    const char *digits = request->protection;
    uint16_t chosen = 0;

    if (digits && (strlen(digits) != 2 || strspn(digits, "01234567") != 2))
        return complain("--protection %s: give two octal digits, such as 33", digits);
    if (digits)
        *type = (*type & ~TYPE_PROTECT(077)) | TYPE_PROTECT(strtoul(digits, NULL, 8));
    if (request->type && (!type_of_letter(request->type, &chosen) || chosen == TYPE_PERMANENT))
        return complain("--type %s: give one of S, B, A, T, F, C and $", request->type);
    if (request->type)
        *type = (*type & ~TYPE_MASK) | chosen;
    return true;
}

static bool store_file(struct lu *lu, const struct request *request, const struct content *content)
{
    const char *name = request->operands[2];
    struct lu_build build = {.account = SYSTEM_ACCOUNT, .replace = true};
    struct file_info old;
    enum status status = lu_query(lu, name, &old);

    if (status == OK) {
        build.account = old.account;
        build.type = old.type;
        build.flags = old.flags;
        build.cost = old.cost;
    } else if (status == ERR_NO_FILE) {
        build.type = type_of_content(content->data, content->size) | TYPE_PROTECT(077);
    } else {
        return complain_of(name, status);
    }
    if (!apply_options(request, &build.type))
        return false;
    if (request->always_load && (build.type & TYPE_MASK) != TYPE_DRIVER)
        return complain("--always-load: %s is not a driver", name);
    if (request->always_load)
        build.flags |= DRIVER_ALWAYS_LOAD;
    if (status == OK && old.record_length > 0)
        return complain("%s: has records, which replacing would lose", name);
    if (status == OK && (build.type & TYPE_MASK) != (old.type & TYPE_MASK))
        return complain("%s: is of type %c, and replacing cannot change that", name,
                        type_letter(old.type));
    if (status == OK && old.status & STAT_AREA)
        return complain("%s: is an area of the running system, and cannot be replaced", name);
    status = lu_store(lu, name, &build, content->data, content->size);
    return status == OK || complain_of(name, status);
}

bool command_put(const struct request *request)
{
    struct content content = {0};
    struct image image;
    bool done = read_host_file(request->operands[1], &content) &&
                image_mount(&image, request->operands[0], true);

    if (done) {
        done = store_file(image.lu, request, &content);
        image_close(&image);
    }
    free(content.data);
    return done;
}

/* get */

static bool copy_out(struct lu_file *file, const char *name, FILE *stream, const char *path)
{
    static char piece[MIB];
    size_t length = sizeof piece;

    for (uint64_t offset = 0; length == sizeof piece; offset += length) {
        enum status status = lu_read(file, offset, piece, sizeof piece, &length);

        if (status != OK)
            return complain_of(name, status);
        if (fwrite(piece, 1, length, stream) != length)
            return complain("%s: %m", path);
    }
    return true;
}

static bool write_host_file(struct lu_file *file, const char *name, const char *path)
{
    if (strcmp(path, "-") == 0)
        return copy_out(file, name, stdout, "standard output");

    FILE *stream = fopen(path, "wb");

    if (!stream)
        return complain("%s: %m", path);

    bool done = copy_out(file, name, stream, path);

    if (fclose(stream) != 0 && done)
        return complain("%s: %m", path);
    return done;
}

/* The file is verified first, so that a damaged one does not overwrite a good copy. */
static bool fetch_file(struct image *image, const char *name, const char *path)
{
    struct lu_file *file;

    if (image_is(image, path))
        return complain("%s: is the image itself", path);

    enum status status = lu_open(image->lu, name, false, &file);

    if (status != OK)
        return complain_of(name, status);
    status = lu_verify(file);

    bool done = status == OK ? write_host_file(file, name, path) : complain_of(name, status);

    lu_close(file);
    return done;
}

bool command_get(const struct request *request)
{
    struct image image;

    if (!image_mount(&image, request->operands[0], false))
        return false;

    bool done = fetch_file(&image, request->operands[1], request->operands[2]);

    image_close(&image);
    return done;
}
