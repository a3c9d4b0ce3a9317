// SPDX-License-Identifier: GPL-2.0
/*
 * The kernel sizes a dump's messages by the buffer that the socket was last read
 * with. When tc's first request is the dump, they have one page, which a qdisc with
 * many bands does not fit. So this reads an acknowledgment first.
 */
#include <linux/gen_stats.h>
#include <linux/rtnetlink.h>
#include <sys/socket.h>
#include <unistd.h>

#include "refetch.h"

static u32 answer[32768 / sizeof(u32)];

static bool ask(int fd, int type, int flags, const struct tc_twolevel_place *place)
{
	struct {
		struct nlmsghdr header;
		struct tcmsg tcm;
	} request = {
		{ .nlmsg_len = sizeof(request), .nlmsg_type = type,
		  .nlmsg_flags = NLM_F_REQUEST | flags },
		{ .tcm_ifindex = place->ifindex, .tcm_parent = place->parent,
		  .tcm_handle = place->handle },
	};

	return send(fd, &request, sizeof(request), 0) == sizeof(request);
}

/* Older kernels dump every qdisc, whichever was asked for. */
static const struct nlmsghdr *find_in_dump(int fd, const struct tc_twolevel_place *place)
{
	ssize_t len;

	while ((len = recv(fd, answer, sizeof(answer), 0)) > 0) {
		for (const struct nlmsghdr *n = (void *)answer; NLMSG_OK(n, len);
		     n = NLMSG_NEXT(n, len)) {
			const struct tcmsg *tcm = NLMSG_DATA(n);

			if (n->nlmsg_type != RTM_NEWQDISC)
				return NULL;
			if (tcm->tcm_ifindex == place->ifindex &&
			    tcm->tcm_parent == place->parent && tcm->tcm_handle == place->handle)
				return n;
		}
	}
	return NULL;
}

/* The attribute of @type in the message of the qdisc that @place_type names in @payload. */
static const void *refetch(int type, int place_type, const void *payload, int *len)
{
	const struct tc_twolevel_place *place = tl_find_attr(place_type, payload, len);
	const struct nlmsghdr *n = NULL;
	const char *kind;
	int fd, kind_len;

	if (!place || *len < sizeof(*place))
		return NULL;
	fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);
	if (fd < 0)
		return NULL;
	if (ask(fd, NLMSG_NOOP, NLM_F_ACK, place) && recv(fd, answer, sizeof(answer), 0) > 0 &&
	    ask(fd, RTM_GETQDISC, NLM_F_DUMP, place))
		n = find_in_dump(fd, place);
	close(fd);
	if (!n)
		return NULL;

	*len = TCA_PAYLOAD(n);
	kind_len = *len;
	payload = TCA_RTA(NLMSG_DATA(n));
	kind = tl_find_attr(TCA_KIND, payload, &kind_len);
	if (!kind || strncmp(kind, "twolevel", kind_len) != 0)
		return NULL;
	return tl_find_attr(type, payload, len);
}

void tl_refetch_settings(struct tl_settings *s, const void *payload, int len)
{
	payload = refetch(TCA_OPTIONS, TCA_TWOLEVEL_PLACE, payload, &len);
	if (payload)
		tl_settings_from_attrs(s, payload, len);
}

void tl_refetch_stats(struct tl_stats *stats, const void *payload, int len)
{
	payload = refetch(TCA_STATS2, TCA_TWOLEVEL_STATS_PLACE, payload, &len);
	if (payload)
		payload = tl_find_attr(TCA_STATS_APP, payload, &len);
	if (payload)
		tl_stats_from_attrs(stats, payload, len);
}
