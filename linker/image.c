/* Links libraries into the kernel: see image.h. An image is written at its own address, and sealed
 * before anything runs it. An unmapped page lies before each. */
#include "linker/image.h"

#include <stdlib.h>

#include "kernel/rex/image_space.h"
#include "kernel/rex/linking.h"
#include "lib/text.h"
#include "linker/exports.h"

static struct list images = LIST_INIT(images);

/* Takes the first gap that is wide enough. */
static enum status enlist(struct image *image)
{
    struct list *next = images.next;
    uint64_t address = IMAGES_START + PAGE_SIZE;

    for (; next != &images; next = next->next) {
        const struct image *other = OWNER_OF(next, struct image, link);

        if (address + image->layout.size < other->address)
            break;
        address = other->address + other->layout.size + PAGE_SIZE;
    }
    if (!range_fits(address, image->layout.size, IMAGES_END))
        return ERR_ADDRESS_SPACE;
    image->address = address;
    list_insert_before(next, &image->link);
    return OK;
}

static enum status seal(const struct image *image, enum part part, unsigned access)
{
    const struct layout *layout = &image->layout;

    return image_pages_seal(image->address + layout->start[part],
                            layout->end[part] - layout->start[part], access);
}

static enum status build(struct image *image, struct link *link)
{
    image->layout = *link_layout(link);
    TRY(enlist(image));
    TRY(image_pages_add(image->address, image->layout.size));
    TRY(link_write(link, (void *)image->address, image->address, &image->symbols));
    TRY(seal(image, PART_CODE, PAGE_EXECUTE));
    return seal(image, PART_CONSTANTS, 0);
}

static enum status link_into(struct image *image, struct link_request request, char *reason)
{
    const struct symbols **scopes = calloc(request.scope_count + 1, sizeof(struct symbols *));
    struct link *link;

    if (!scopes)
        return ERR_NO_MEMORY;
    for (size_t i = 0; i < request.scope_count; i++)
        scopes[i] = request.scopes[i];
    scopes[request.scope_count++] = kernel_exports();
    request.scopes = scopes;

    enum status status = link_open(&request, ARCH_ELF_MACHINE, &link, reason);

    if (status == OK) {
        status = build(image, link);
        link_close(link);
    }
    free(scopes);
    return status;
}

enum status image_load(const struct link_request *request, struct image **loaded,
                       char reason[LINK_REASON_SIZE])
{
    struct image *image = kernel_exports() ? calloc(1, sizeof *image) : NULL;
    enum status status = ERR_NO_MEMORY;

    reason[0] = '\0';
    if (image) {
        list_init(&image->link);
        status = link_into(image, *request, reason);
    }
    if (status == OK)
        *loaded = image;
    else if (image)
        image_unload(image);
    if (status != OK && !reason[0])
        text_copy(reason, LINK_REASON_SIZE, status_text(status));
    return status;
}

bool image_holds(const struct image *image, enum part part, uint64_t address, uint64_t size)
{
    const struct layout *layout = &image->layout;

    return range_fits(address - image->address - layout->start[part], size,
                      layout->end[part] - layout->start[part]);
}

void image_unload(struct image *image)
{
    list_remove(&image->link);
    if (image->address)
        image_pages_drop(image->address, image->layout.size);
    symbols_free(&image->symbols);
    free(image);
}

const char *loaded_function_at(uint64_t address, uint64_t *offset)
{
    list_each (link, &images) {
        const struct image *image = OWNER_OF(link, struct image, link);
        const struct symbol *symbol = symbols_function_at(&image->symbols, address);

        if (symbol) {
            *offset = address - symbol->address;
            return symbol->name;
        }
    }
    return NULL;
}
