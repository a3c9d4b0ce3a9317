// SPDX-License-Identifier: GPL-2.0
/* libnl knows nothing of a qdisc's own attributes, or of the kernel's messages: both are here. */
#include <net/if_arp.h>
#include <netlink/msg.h>
#include <netlink/netlink.h>
#include <stdlib.h>
#include <sys/ioctl.h>

#include "kernel.h"
#include "tools/base/terminal.h"

#define READ_SIZE	32768	/* the kernel sizes a dump's messages by the reads it has seen */

struct exchange {
	int ifindex;
	qdisc_reader *read;	/* receives a dump */
	void *context;
	int error;		/* the kernel's errno */
	char why[256];		/* and its message, if any */
};

static int on_qdisc(struct nl_msg *msg, void *arg)
{
	const struct tcmsg *tc = nlmsg_data(nlmsg_hdr(msg));
	struct exchange *exchange = arg;

	/* Only the newest kernels leave out the other devices. */
	if (exchange->read && (!exchange->ifindex || tc->tcm_ifindex == exchange->ifindex))
		exchange->read(nlmsg_hdr(msg), exchange->context);
	return NL_OK;
}

static int on_error(struct sockaddr_nl *peer, struct nlmsgerr *error, void *arg)
{
	struct nlmsghdr *header = (void *)error - NLMSG_HDRLEN;
	struct exchange *exchange = arg;
	struct nlattr *why;

	/* NETLINK_CAP_ACK keeps the request from being echoed before the attributes. */
	exchange->error = -error->error;
	why = nlmsg_find_attr(header, sizeof(*error), NLMSGERR_ATTR_MSG);
	if (why && (header->nlmsg_flags & NLM_F_CAPPED))
		nla_strlcpy(exchange->why, why, sizeof(exchange->why));
	return NL_STOP;
}

static struct nl_sock *open_socket(void)
{
	struct nl_sock *sock = nl_socket_alloc();

	if (!sock || nl_connect(sock, NETLINK_ROUTE))
		exit(fail("cannot open a netlink socket: %s", strerror(errno)));
	return sock;
}

/* One socket serves the whole run. */
static struct nl_sock *kernel_socket(void)
{
	static struct nl_sock *sock;
	struct rtgenmsg nothing = {};
	int on = 1;

	if (sock)
		return sock;
	sock = open_socket();
	setsockopt(nl_socket_get_fd(sock), SOL_NETLINK, NETLINK_EXT_ACK, &on, sizeof(on));
	setsockopt(nl_socket_get_fd(sock), SOL_NETLINK, NETLINK_CAP_ACK, &on, sizeof(on));
	nl_socket_set_msg_buf_size(sock, READ_SIZE);

	/* Read an acknowledgment, so that even the first dump has room for every band. */
	if (nl_send_simple(sock, NLMSG_NOOP, 0, &nothing, sizeof(nothing)) >= 0)
		nl_wait_for_ack(sock);
	return sock;
}

/* Has a device or a qdisc changed since the last call? */
static bool has_news(void)
{
	static struct nl_sock *sock;
	bool news = false;

	if (!sock) {
		sock = open_socket();
		nl_socket_add_memberships(sock, RTNLGRP_LINK, RTNLGRP_TC, 0);
	}
	while (recv(nl_socket_get_fd(sock), NULL, 0, MSG_DONTWAIT) >= 0 || errno == ENOBUFS)
		news = true;
	return news;
}

/* Returns 0 or libnl's error. */
static int ask_kernel(struct exchange *exchange, const struct qdisc_request *request)
{
	struct tcmsg tc = {
		.tcm_ifindex = exchange->ifindex,
		.tcm_parent = request->parent,
		.tcm_handle = request->handle,
	};
	struct nl_msg *msg = nlmsg_alloc_size(READ_SIZE);
	struct nl_sock *sock = kernel_socket();
	int status = -NLE_NOMEM;

	if (msg && nlmsg_put(msg, NL_AUTO_PORT, NL_AUTO_SEQ, request->type, 0, request->flags) &&
	    !nlmsg_append(msg, &tc, sizeof(tc), NLMSG_ALIGNTO) &&
	    (!request->kind || !nla_put_string(msg, TCA_KIND, request->kind)) &&
	    (!request->options ||
	     !nla_put(msg, TCA_OPTIONS | NLA_F_NESTED, request->options_len, request->options)))
		status = nl_send_auto(sock, msg);
	nlmsg_free(msg);
	if (status < 0)
		return status;

	nl_socket_modify_cb(sock, NL_CB_VALID, NL_CB_CUSTOM, on_qdisc, exchange);
	nl_socket_modify_err_cb(sock, NL_CB_CUSTOM, on_error, exchange);
	return exchange->read ? nl_recvmsgs_default(sock) : nl_wait_for_ack(sock);
}

static int outcome(const struct exchange *exchange, int status, struct tl_error *err)
{
	if (status >= 0)
		return 0;
	snprintf(err->text, sizeof(err->text), "%s",
		 exchange->why[0] ? exchange->why :
		 exchange->error ? strerror(exchange->error) : nl_geterror(status));
	return exchange->error ?: EIO;
}

int device_request(const char *name, const struct qdisc_request *request, struct tl_error *err)
{
	struct exchange exchange = { .ifindex = if_nametoindex(name) };

	return outcome(&exchange, ask_kernel(&exchange, request), err);
}

int kernel_dump(int ifindex, qdisc_reader *read, void *context, bool *disturbed,
		struct tl_error *err)
{
	struct exchange exchange = { ifindex, read, context };
	int status;

	has_news();
	status = ask_kernel(&exchange, &(struct qdisc_request){ RTM_GETQDISC, NLM_F_DUMP });
	*disturbed = has_news() || status == -NLE_DUMP_INTR;
	return status == -NLE_DUMP_INTR ? 0 : outcome(&exchange, status, err);
}

bool kernel_describe(int ifindex, char name[IF_NAMESIZE], u32 *full_size)
{
	int fd = nl_socket_get_fd(kernel_socket());
	struct ifreq request = { .ifr_ifindex = ifindex };

	if (ioctl(fd, SIOCGIFNAME, &request) || ioctl(fd, SIOCGIFMTU, &request))
		return false;
	memcpy(name, request.ifr_name, IF_NAMESIZE);
	*full_size = request.ifr_mtu;
	if (!ioctl(fd, SIOCGIFHWADDR, &request) && request.ifr_hwaddr.sa_family == ARPHRD_ETHER)
		*full_size += ETH_HLEN;
	return true;
}
