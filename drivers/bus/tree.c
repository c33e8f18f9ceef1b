/* Platform devices from the device tree. */
#include "drivers/bus/tree.h"

#include <libfdt.h>

#include "drivers/bus/platform.h"
#include "kernel/arch/io.h"
#include "kernel/sir/firmware.h"

#define CELL            4
#define PARENT_HOPS_MAX 16

uint32_t tree_number(int node, const char *property, uint32_t otherwise)
{
    int length;
    const void *cells = fdt_getprop(device_tree(), node, property, &length);

    return cells && length >= CELL ? device_tree_cells(cells, 1) : otherwise;
}

static int node_named_by(int node, const char *property)
{
    return fdt_node_offset_by_phandle(device_tree(), tree_number(node, property, 0));
}

/* The nearest node up the interrupt tree that takes interrupts, or a negative error. */
static int interrupt_parent(int node)
{
    for (int hops = 0; hops < PARENT_HOPS_MAX && node >= 0; hops++) {
        int named = node_named_by(node, "interrupt-parent");

        node = named >= 0 ? named : fdt_parent_offset(device_tree(), node);
        if (node >= 0 && tree_number(node, "#interrupt-cells", 0) != 0)
            return node;
    }
    return -FDT_ERR_NOTFOUND;
}

struct irq tree_irq(int controller, const void *cells, int count)
{
    struct irq irq = {0};
    int above = interrupt_parent(controller);

    if (above < 0 || above == controller)
        irq.known = arch_device_tree_line(cells, count, &irq.line);
    return irq;
}

static struct irq first_irq(int node)
{
    int length;
    const void *cells = fdt_getprop(device_tree(), node, "interrupts", &length);
    int controller = cells ? interrupt_parent(node) : -FDT_ERR_NOTFOUND;

    if (controller < 0)
        return (struct irq){0};

    uint32_t count = tree_number(controller, "#interrupt-cells", 0);
    return count <= (uint32_t)length / CELL ? tree_irq(controller, cells, count) : (struct irq){0};
}

/* The node's own figure, or that of its first clock if that is a fixed one. */
static uint32_t clock_of(int node)
{
    int source = node_named_by(node, "clocks");
    uint32_t inherited = source >= 0 ? tree_number(source, "clock-frequency", 0) : 0;

    return tree_number(node, "clock-frequency", inherited);
}

static bool is_enabled(int node)
{
    int length;
    const char *status = fdt_getprop(device_tree(), node, "status", &length);

    return !status || fdt_stringlist_contains(status, length, "okay") ||
           fdt_stringlist_contains(status, length, "ok");
}

static const struct platform_driver *driver_of(int node)
{
    const struct platform_driver *driver = NULL;

    for (int i = 0; !driver; i++) {
        const char *id = fdt_stringlist_get(device_tree(), node, "compatible", i, NULL);
        if (!id)
            break;
        driver = platform_driver_for(id);
    }
    return driver;
}

static void start_node(int node)
{
    const struct platform_driver *driver = driver_of(node);
    if (!driver || !is_enabled(node))
        return;

    struct platform_device device = {
        .irq = first_irq(node),
        .stride = 1U << MIN(tree_number(node, "reg-shift", 0), 8),
        .width = tree_number(node, "reg-io-width", 0),
        .clock = clock_of(node),
        .tree_node = node,
    };
    if (device_tree_reg(node, 0, &device.region.start, &device.region.length))
        device.region.start += tree_number(node, "reg-offset", 0);
    platform_start(driver, &device, fdt_get_name(device_tree(), node, NULL));
}

void tree_start_console(void)
{
    const void *tree = device_tree();
    int chosen = fdt_path_offset(tree, "/chosen");
    const char *path = fdt_stringlist_get(tree, chosen, "stdout-path", 0, NULL);
    if (!path)
        return;

    const char *options = strchr(path, ':');
    int node = fdt_path_offset_namelen(tree, path, options ? options - path : (long)strlen(path));
    if (node >= 0)
        start_node(node);
}

void tree_start_devices(void)
{
    for (int node = 0; node >= 0; node = fdt_next_node(device_tree(), node, NULL))
        start_node(node);
}
