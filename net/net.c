/* The subsystem NET: joins the first adapter to lwIP, and runs lwIP's input and timers. */
#include "net/net.h"

#include <lwip/dhcp.h>
#include <lwip/dns.h>
#include <lwip/etharp.h>
#include <lwip/init.h>
#include <lwip/sys.h>
#include <lwip/timeouts.h>
#include <netif/ethernet.h>
#include <string.h>

#include "drivers/net/adapter.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/task.h"

#define ADDRESS_PATIENCE 10000 /* milliseconds */

/* TCP's windows bound what senders can have under way. More frames in a row than this are a flood,
 * and the tasks below NET then get a turn. */
#define FRAMES_IN_A_ROW 1024

static struct adapter *adapter;
static struct netif interface;
static struct dssm_subsystem *self;
static bool is_held;
static uint64_t sleeps_until;

u32_t sys_now(void)
{
    return (u32_t)(clock_now() / MILLISECOND);
}

/* A frame for which the adapter has no room is lost, as it might be on the wire. */
static err_t send_frame(struct netif *netif, struct pbuf *frame)
{
    void *room = frame->tot_len <= ETHERNET_FRAME_MAX ? adapter->ops->prepare(adapter) : NULL;

    (void)netif;
    if (room)
        adapter->ops->send(adapter, pbuf_copy_partial(frame, room, frame->tot_len, 0));
    return ERR_OK;
}

static bool receive_frame(void)
{
    size_t length;
    const void *bytes = adapter->ops->receive(adapter, &length);

    if (!bytes)
        return false;

    struct pbuf *frame = pbuf_alloc(PBUF_RAW, length, PBUF_RAM);

    if (frame)
        memcpy(frame->payload, bytes, length);
    adapter->ops->release(adapter);
    if (frame)
        ethernet_input(frame, &interface);
    return true;
}

static void follow_link(void)
{
    if (adapter->ops->link_is_up(adapter))
        netif_set_link_up(&interface);
    else
        netif_set_link_down(&interface);
}

static uint64_t next_timer(void)
{
    return clock_now() + sys_timeouts_sleeptime() * MILLISECOND;
}

void net_timers_changed(void)
{
    if (adapter && next_timer() + MILLISECOND < sleeps_until)
        event_raise(&adapter->activity);
}

static void serve_adapter(void *unused)
{
    (void)unused;
    for (;;) {
        int frames = 0;

        while (is_held)
            task_sleep(100 * MILLISECOND);
        follow_link();
        while (frames < FRAMES_IN_A_ROW && receive_frame())
            frames++;
        sys_check_timeouts();
        sleeps_until = next_timer();
        if (frames == FRAMES_IN_A_ROW)
            task_sleep(MILLISECOND);
        else
            event_wait(&adapter->activity, sleeps_until);
    }
}

static bool has_address(void)
{
    return !ip4_addr_isany(netif_ip4_addr(&interface));
}

static void announce_address(struct netif *netif)
{
    if (has_address()) {
        report("NET: address %s", ip4addr_ntoa(netif_ip4_addr(netif)));
        dssm_set_readiness(self, OK);
    }
}

static void explain_wait(void *unused)
{
    (void)unused;
    if (!has_address())
        report("NET: %s; still trying",
               netif_is_link_up(&interface) ? "no answer from DHCP" : "no link");
}

static err_t describe_interface(struct netif *netif)
{
    memcpy(netif->name, "en", sizeof netif->name);
    memcpy(netif->hwaddr, adapter->address, ETH_HWADDR_LEN);
    netif->hwaddr_len = ETH_HWADDR_LEN;
    netif->hostname = system_config()->name;
    netif->mtu = ETHERNET_FRAME_MAX - SIZEOF_ETH_HDR;
    netif->flags = NETIF_FLAG_BROADCAST | NETIF_FLAG_ETHARP | NETIF_FLAG_ETHERNET;
    netif->output = etharp_output;
    netif->linkoutput = send_frame;
    return ERR_OK;
}

static void set_static_address(const struct network_config *config)
{
    ip4_addr_t address = {lwip_htonl(config->address)};
    ip4_addr_t mask = {lwip_htonl(~(UINT32_MAX >> config->prefix))};
    ip4_addr_t gateway = {lwip_htonl(config->gateway)};
    ip4_addr_t dns = {lwip_htonl(config->dns)};

    netif_set_addr(&interface, &address, &mask, &gateway);
    dns_setserver(0, &dns);
}

static enum status start_interface(const struct network_config *config)
{
    dssm_set_readiness(self, ERR_WOULD_WAIT);
    netif_add_noaddr(&interface, NULL, describe_interface, ethernet_input);
    netif_set_default(&interface);
    netif_set_status_callback(&interface, announce_address);
    netif_set_up(&interface);
    sys_timeout(ADDRESS_PATIENCE, explain_wait, NULL);
    if (config->address)
        set_static_address(config);
    else if (dhcp_start(&interface) != ERR_OK)
        return ERR_NO_MEMORY;
    return task_start("NET", PRIORITY_SYSTEM, serve_adapter, NULL);
}

enum status net_init(struct dssm_call *call)
{
    is_held = false;
    if (self)
        return OK; /* resumed */
    self = call->self;
    lwip_init();
    adapter = adapter_get(0);
    if (adapter)
        return start_interface(&system_config()->network);
    report("NET: no network adapter with a driver");
    dssm_set_readiness(self, ERR_NO_DEVICE);
    return OK;
}

/* lwIP cannot be taken down, and need not be: its task and its memory go with the domain. */
enum status net_deinit(struct dssm_call *call)
{
    (void)call;
    is_held = true;
    return OK;
}
