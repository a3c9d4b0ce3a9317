// SPDX-License-Identifier: GPL-2.0
/* greet: for each line "DEVICE MAJOR MINOR" on standard input, sends that htb
 * class one packet in each of four bands. They go to the UDP port MAJOR.
 */
#include <arpa/inet.h>
#include <err.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void)
{
	static const int dscps[] = { 46, 34, 0, 8 };
	struct sockaddr_in to = { AF_INET, .sin_addr = { htonl(INADDR_BROADCAST) } };
	int fd = socket(AF_INET, SOCK_DGRAM, 0), on = 1;
	char line[64];

	if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_BROADCAST, &on, sizeof(on)))
		err(1, "socket");
	while (fgets(line, sizeof(line), stdin)) {
		size_t name = strcspn(line, " ");
		char *rest;
		unsigned int major = strtoul(line + name, &rest, 16);
		unsigned int priority = major << 16 | strtoul(rest, NULL, 16);

		to.sin_port = htons(major);
		for (size_t i = 0; i < sizeof(dscps) / sizeof(*dscps); i++) {
			int tos = dscps[i] << 2;

			if (setsockopt(fd, SOL_SOCKET, SO_BINDTODEVICE, line, name) ||
			    setsockopt(fd, IPPROTO_IP, IP_TOS, &tos, sizeof(tos)) ||
			    setsockopt(fd, SOL_SOCKET, SO_PRIORITY, &priority, sizeof(priority)) ||
			    sendto(fd, "", 0, 0, (void *)&to, sizeof(to)) < 0)
				err(1, "%s", line);
		}
	}
	return 0;
}
