/* lwIP's configuration. It runs without threads: kernel tasks do not break into each other, and no
 * call into lwIP waits, so NET's task and the SSR handlers all call it directly. */
#pragma once

#define NO_SYS               1
#define SYS_LIGHTWEIGHT_PROT 0
#define LWIP_NETCONN         0
#define LWIP_SOCKET          0
#define LWIP_STATS           0

#define LWIP_DHCP                  1
#define LWIP_DNS                   1
#define LWIP_NETIF_HOSTNAME        1
#define LWIP_NETIF_STATUS_CALLBACK 1
#define ARP_TABLE_SIZE             64
#define ARP_QUEUEING               1
#define IP_REASSEMBLY              0 /* TCP does not fragment */
/* Probing an offered address with ARP would add up to a second to every start. */
#define DHCP_DOES_ARP_CHECK 0

/* Frames come from the kernel's heap, and control blocks from fixed pools. When connections run
 * out, lwIP takes the oldest one in TIME-WAIT. */
#define MEM_LIBC_MALLOC         1
#define MEM_ALIGNMENT           8
#define PBUF_POOL_SIZE          0
#define MEMP_NUM_TCP_PCB        320
#define MEMP_NUM_TCP_PCB_LISTEN 48
#define MEMP_NUM_SYS_TIMEOUT    (LWIP_NUM_SYS_TIMEOUT_INTERNAL + 1)
#define MEMP_NUM_TCP_SEG        2048

#define TCP_MSS             1460
#define TCP_WND             (44 * TCP_MSS)
#define TCP_SND_BUF         (16 * TCP_MSS)
#define TCP_OOSEQ_MAX_PBUFS 64
#define TCP_LISTEN_BACKLOG  1
#define SO_REUSE            1

#define LWIP_CHKSUM                        net_checksum
#define LWIP_HOOK_TCP_ISN(ip, port, to, p) ((u32_t)random_number())
