CFLAGS ?= -O2 -Wall -Wextra

# GGZ's libraries are linked into the programs, since a confined game may read shared ones only under /usr.
# If they are in a prefix of your own, set PKG_CONFIG_PATH to PREFIX/lib/pkgconfig.
link = $(CC) $(CFLAGS) -o $@ $< $$(pkg-config --cflags $(1)) \
	-Wl,-Bstatic $$(pkg-config --libs $(1)) -Wl,-Bdynamic -lpthread -ldl -lm

all: server client

server: server.c protocol.h
	pkg-config --exists --print-errors ggzdmod
	$(call link,ggzdmod)

client: client.c protocol.h
	pkg-config --exists --print-errors ggzmod
	$(call link,ggzmod)

.PHONY: all
