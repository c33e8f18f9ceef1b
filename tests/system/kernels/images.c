/* A kernel with one more step of start-up, which loads the libraries SAMPLES and LARGE, says what
 * their code does, and at last lets it break in the way that the machine's name says. */
#include <string.h>

#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/units.h"
#include "kernel/rex/memory.h"
#include "kernel/rex/paging.h"
#include "kernel/rex/space.h"
#include "kernel/sir/sir.h"
#include "lib/env.h"
#include "linker/image.h"
#include "tests/samples/samples.h"
#include "tests/system/kernels/hooks.h"

#define CALL(image, function, ...)                                                                 \
    ((__typeof__(&(function)))symbols_find(&(image)->symbols, #function)->address)(__VA_ARGS__)

static struct link_request library(const char *name)
{
    struct link_request request = {.autolink = true};

    ASSERT(lu_load(system_unit(), name, 4 * MIB, (void **)&request.file, &request.length) == OK);
    return request;
}

static struct image *load(struct link_request request, const char *entry)
{
    char reason[LINK_REASON_SIZE];
    struct image *image = NULL;

    request.entry = entry;
    if (image_load(&request, &image, reason) != OK)
        report("REFUSED: %s", reason);
    return image;
}

static void show_rights(const struct image *image)
{
    for (enum part part = 0; part < PARTS; part++) {
        uint64_t physical;
        unsigned own;
        unsigned twin;

        paging_find(space_of_kernel(), image->address + image->layout.start[part], &physical, &own);
        paging_find(space_of_kernel(), DIRECT_MAP + physical, &physical, &twin);
        report("PART %u: rights %u, twin %u", part, own, twin);
    }
}

static void run_two_versions(struct link_request samples)
{
    struct image *first = load(samples, "sample_root");
    char text[32];

    samples.rep = "REP 1\nsample_greeting 0 6865 4a65\n";
    samples.rep_length = strlen(samples.rep);

    struct image *second = load(samples, "sample_root");

    report("FIRST: %lu %s", CALL(first, sample_root, text), text);
    report("SECOND: %lu %s", CALL(second, sample_root, text), text);
    show_rights(first);
    CALL(first, sample_count);
    CALL(first, sample_count);

    struct image *client = load(
        (struct link_request){
            .file = samples.file,
            .length = samples.length,
            .allow_unresolved = true,
            .scopes = (const struct symbols *[]){&first->symbols, &second->symbols},
            .scope_count = 2,
        },
        "sample_client");

    report("CLIENT: %lu, and the second counts %lu", CALL(client, sample_client),
           CALL(second, sample_count));
    image_unload(client);
    image_unload(first);
    image_unload(second);
}

static void load_and_unload(struct link_request samples, struct link_request large)
{
    struct image *movable = load(samples, "sample_movable");
    struct image *roomy = load(samples, "sample_roomy");

    report("MOVABLE: %lu, ROOMY: %lu", CALL(movable, sample_movable), CALL(roomy, sample_roomy));
    image_unload(movable);
    large.allow_unresolved = true;
    image_unload(load(large, "tcp_input"));
    image_unload(roomy);
    load(samples, "sample_client");
}

enum status before_subsystems(void)
{
    struct link_request samples = library("SAMPLES");
    struct link_request large = library("LARGE");

    image_unload(load(samples, "sample_root")); /* the first load sets the linker up */

    uint64_t before = memory_free();

    run_two_versions(samples);
    load_and_unload(samples, large);
    report("LOST: %ld bytes", (long)(before - memory_free()));
    samples.allow_unresolved = true;
    if (strcmp(system_config()->name, "stray") == 0)
        CALL(load(samples, "sample_client"), sample_stray);
    CALL(load(samples, "sample_root"), sample_break);
    return OK;
}
