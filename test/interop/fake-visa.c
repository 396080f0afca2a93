/* A VISA library with the standard's widths and status codes. The serial number of USB0::0x1234::0x5678::N::INSTR is
   a loopback port, and GPIB address 9 has no listener. A read ends at a newline, as it would at END. */
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MAX_COUNT 0x3FFF0006
#define INVALID_OBJECT ((int32_t)0xBFFF000E)
#define NOT_FOUND ((int32_t)0xBFFF0011)
#define TIMEOUT ((int32_t)0xBFFF0015)
#define NO_ATTRIBUTE ((int32_t)0xBFFF001D)
#define ABORTED ((int32_t)0xBFFF0030)
#define NO_LISTENERS ((int32_t)0xBFFF005F)
#define CONNECTION_LOST ((int32_t)0xBFFF00A6)
/* With the top bit set, to catch a handle that is taken as signed. */
#define MANAGER 0x80000000u
#define SESSIONS 1024
#define SESSION(handle) \
  if ((handle) - MANAGER - 1 >= SESSIONS || !sessions[(handle) - MANAGER - 1].open) return INVALID_OBJECT; \
  struct session *s = &sessions[(handle) - MANAGER - 1]

static struct session {
  int open, socket, port, deaf;
  uint32_t timeout;
  volatile int terminated;
} sessions[SESSIONS];
static int opened;

static int dial(int port) {
  struct sockaddr_in address = {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {0}};
  int descriptor = socket(AF_INET, SOCK_STREAM, 0), on = 1;
  setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  connect(descriptor, (struct sockaddr *)&address, sizeof address);
  return descriptor;
}

int32_t viOpenDefaultRM(uint32_t *manager) {
  *manager = MANAGER;
  return 0;
}

int32_t viOpen(uint32_t manager, const char *name, uint32_t mode, uint32_t timeout, uint32_t *handle) {
  int port = 0, deaf = strcmp(name, "GPIB0::9::INSTR") == 0;
  if (manager != MANAGER || opened == SESSIONS) return INVALID_OBJECT;
  if (!deaf && sscanf(name, "USB0::0x1234::0x5678::%d::INSTR", &port) != 1) return NOT_FOUND;
  int index = __sync_fetch_and_add(&opened, 1);
  sessions[index] = (struct session){1, deaf ? -1 : dial(port), port, deaf, 2000, 0};
  *handle = MANAGER + 1 + index;
  return 0;
}

int32_t viClose(uint32_t handle) {
  if (handle == MANAGER) return 0;
  SESSION(handle);
  s->open = 0;
  close(s->socket);
  return 0;
}

int32_t viSetAttribute(uint32_t handle, uint32_t attribute, uintptr_t value) {
  SESSION(handle);
  if (attribute != 0x3FFF001A || value > 0xFFFFFFFFu) return NO_ATTRIBUTE;
  s->timeout = value;
  return 0;
}

int32_t viWrite(uint32_t handle, const uint8_t *data, uint32_t size, uint32_t *count) {
  SESSION(handle);
  if (s->deaf) return NO_LISTENERS;
  ssize_t sent = send(s->socket, data, size < 4096 ? size : 4096, MSG_NOSIGNAL);
  *count = sent < 0 ? 0 : sent;
  return sent < 0 ? CONNECTION_LOST : 0;
}

int32_t viRead(uint32_t handle, uint8_t *buffer, uint32_t size, uint32_t *count) {
  SESSION(handle);
  struct pollfd input = {s->socket, POLLIN, 0};
  *count = 0;
  for (uint32_t waited = 0; *count < size;) {
    if (s->terminated) return ABORTED;
    if (poll(&input, 1, 5) == 0) {
      if ((waited += 5) >= s->timeout) return TIMEOUT;
      continue;
    }
    ssize_t received = recv(s->socket, buffer + *count, size - *count, 0);
    if (received <= 0) return CONNECTION_LOST;
    *count += received;
    if (buffer[*count - 1] == '\n') return 0;
  }
  return MAX_COUNT;
}

int32_t viClear(uint32_t handle) {
  SESSION(handle);
  close(s->socket);
  s->socket = s->deaf ? -1 : dial(s->port);
  return 0;
}

int32_t viTerminate(uint32_t handle, uint16_t degree, uint32_t job) {
  SESSION(handle);
  s->terminated = 1;
  return 0;
}

int32_t viStatusDesc(uint32_t handle, int32_t status, char *text) {
  strcpy(text, status == CONNECTION_LOST ? "The connection for the given session has been lost." : "Unknown status.");
  return 0;
}

int32_t viFindRsrc(uint32_t manager, const char *pattern, uint32_t *list, uint32_t *count, char *name) {
  if (manager != MANAGER) return INVALID_OBJECT;
  *list = MANAGER + SESSIONS + 1;
  *count = 2;
  strcpy(name, "USB0::0x2A8D::0x1102::MY001::INSTR");
  return 0;
}

int32_t viFindNext(uint32_t list, char *name) {
  if (list != MANAGER + SESSIONS + 1) return INVALID_OBJECT;
  strcpy(name, "GPIB0::9::INSTR");
  return 0;
}
