// SPDX-License-Identifier: GPL-2.0
/* libnl knows nothing of a qdisc's own attributes, or of the kernel's messages: both are here. */
#include <linux/gen_stats.h>
#include <net/if.h>
#include <netlink/msg.h>
#include <netlink/netlink.h>
#include <stdlib.h>

#include "device.h"
#include "tools/base/memory.h"
#include "tools/base/terminal.h"

#define KIND		"twolevel"
#define READ_SIZE	32768	/* the kernel sizes a dump's messages by the reads it has seen */
#define DUMP_TRIES	10

struct exchange {
	int ifindex;
	struct device *device;	/* receives a dump */
	int error;		/* the kernel's errno */
	char why[256];		/* and its message, if any */
};

static void read_twolevel(struct qdisc *qdisc, struct nlattr *options, struct nlattr *stats)
{
	struct nlattr *own = NULL;

	qdisc->is_twolevel = true;
	if (options)
		tl_settings_from_attrs(&qdisc->settings, nla_data(options), nla_len(options));
	if (stats)
		own = nla_find(nla_data(stats), nla_len(stats), TCA_STATS_APP);
	if (own)
		tl_stats_from_attrs(&qdisc->stats, nla_data(own), nla_len(own));
}

static int on_qdisc(struct nl_msg *msg, void *arg)
{
	struct nlmsghdr *header = nlmsg_hdr(msg);
	struct tcmsg *tc = nlmsg_data(header);
	struct exchange *exchange = arg;
	struct device *device = exchange->device;
	struct nlattr *attr[TCA_MAX + 1];
	struct qdisc *qdisc;

	if (!device || nlmsg_parse(header, sizeof(*tc), attr, TCA_MAX, NULL) || !attr[TCA_KIND] ||
	    tc->tcm_ifindex != exchange->ifindex || tc->tcm_parent == TC_H_INGRESS)
		return NL_SKIP;

	qdisc = reallocarray(device->qdisc, device->nr_qdiscs + 1, sizeof(*qdisc));
	if (!qdisc)
		return -NLE_NOMEM;
	device->qdisc = qdisc;
	qdisc += device->nr_qdiscs++;
	*qdisc = (struct qdisc){ .handle = tc->tcm_handle, .parent = tc->tcm_parent };
	nla_strlcpy(qdisc->kind, attr[TCA_KIND], sizeof(qdisc->kind));
	if (attr[TCA_OPTIONS]) {
		qdisc->options_len = nla_len(attr[TCA_OPTIONS]);
		qdisc->options = allocate(qdisc->options_len + 1, 1);
		nla_memcpy(qdisc->options, attr[TCA_OPTIONS], qdisc->options_len);
	}
	if (!strcmp(qdisc->kind, KIND)) {
		read_twolevel(qdisc, attr[TCA_OPTIONS], attr[TCA_STATS2]);
		device->nr_twolevel++;
	}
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

/* One socket serves the whole run. */
static struct nl_sock *kernel_socket(void)
{
	static struct nl_sock *sock;
	struct rtgenmsg nothing = {};
	int on = 1;

	if (sock)
		return sock;
	sock = nl_socket_alloc();
	if (!sock || nl_connect(sock, NETLINK_ROUTE))
		exit(fail("cannot open a netlink socket: %s", strerror(errno)));
	setsockopt(nl_socket_get_fd(sock), SOL_NETLINK, NETLINK_EXT_ACK, &on, sizeof(on));
	setsockopt(nl_socket_get_fd(sock), SOL_NETLINK, NETLINK_CAP_ACK, &on, sizeof(on));
	nl_socket_set_msg_buf_size(sock, READ_SIZE);

	/* Read an acknowledgment, so that even the first dump has room for every band. */
	if (nl_send_simple(sock, NLMSG_NOOP, 0, &nothing, sizeof(nothing)) >= 0)
		nl_wait_for_ack(sock);
	return sock;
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
	return exchange->device ? nl_recvmsgs_default(sock) : nl_wait_for_ack(sock);
}

static const char *cause(const struct exchange *exchange, int status)
{
	if (exchange->why[0])
		return exchange->why;
	return exchange->error ? strerror(exchange->error) : nl_geterror(status);
}

int device_read(const char *name, struct device *device, struct tl_error *err)
{
	struct exchange exchange = { .ifindex = if_nametoindex(name), .device = device };
	const struct qdisc_request dump = { RTM_GETQDISC, NLM_F_DUMP };
	int status = -NLE_DUMP_INTR;

	if (!exchange.ifindex)
		return tl_fail(err, "there is no device \"%s\": see \"ip link\"", name);
	for (int tries = 0; status == -NLE_DUMP_INTR && tries < DUMP_TRIES; tries++) {
		device_free(device);
		status = ask_kernel(&exchange, &dump);
	}
	if (status < 0)
		return tl_fail(err, "cannot read the qdiscs of %s: %s", name,
			       cause(&exchange, status));
	return 0;
}

int device_read_twolevel(const char *name, struct device *device, struct tl_error *err)
{
	if (device_read(name, device, err))
		return -1;
	if (!device->nr_twolevel)
		return tl_fail(err, "%s has no twolevel qdisc: add one with "
			       "\"tc qdisc replace dev %s root twolevel\"", name, name);
	return 0;
}

void device_free(struct device *device)
{
	for (int i = 0; i < device->nr_qdiscs; i++)
		free(device->qdisc[i].options);
	free(device->qdisc);
	*device = (struct device){};
}

int device_request(const char *name, const struct qdisc_request *request, struct tl_error *err)
{
	struct exchange exchange = { .ifindex = if_nametoindex(name) };
	int status = ask_kernel(&exchange, request);

	if (status >= 0)
		return 0;
	snprintf(err->text, sizeof(err->text), "%s", cause(&exchange, status));
	return exchange.error ?: EIO;
}

static int check_replaceable(const char *name, struct tl_error *err)
{
	struct device device = {};
	int status = device_read(name, &device, err);

	for (int i = 0; !status && i < device.nr_qdiscs; i++) {
		const struct qdisc *qdisc = &device.qdisc[i];

		if (qdisc->handle && !qdisc->is_twolevel)
			status = tl_fail(err, "%s has a qdisc that somebody set up, %s %x: - "
					 "give --force to replace it", name, qdisc->kind,
					 TC_H_MAJ(qdisc->handle) >> 16);
	}
	device_free(&device);
	return status;
}

int device_apply(const char *name, const struct tl_settings *settings, bool force,
		 struct tl_error *err)
{
	struct exchange exchange = { .ifindex = if_nametoindex(name) };
	struct tl_settings request = *settings;
	struct tl_payload options;
	int status;

	if ((!force || !exchange.ifindex) && check_replaceable(name, err))
		return -1;
	request.fresh = 1;
	tl_settings_to_attrs(&options, &request);

	/* Without NLM_F_REPLACE the kernel too refuses to replace what was set up meanwhile. */
	status = ask_kernel(&exchange, &(struct qdisc_request){
		RTM_NEWQDISC, NLM_F_CREATE | (force ? NLM_F_REPLACE : 0), TC_H_ROOT, 0, KIND,
		options.data, options.len });
	if (status >= 0)
		return 0;
	return tl_fail(err, "the kernel refused the setting for %s: %s%s", name,
		       cause(&exchange, status),
		       exchange.error == EPERM ? " (run this as root)" :
		       exchange.error == ENOENT ? " (see \"twolevel doctor\")" : "");
}
