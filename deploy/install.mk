# make install    the daemon, its man page and the library, under DESTDIR and PREFIX
# make uninstall  removes them; stored models stay
# make dist       build/orthoball-VERSION.tar.gz, from a git checkout
# make deb        build/orthoball_VERSION_ARCHITECTURE.deb

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
MANDIR ?= $(PREFIX)/share/man

SONAME := liborthoball.so.$(firstword $(subst ., ,$(VERSION)))
SHARED_LIBRARY := liborthoball.so.$(VERSION)

.PHONY: install uninstall dist deb

all: $(BUILD)/$(SHARED_LIBRARY)

$(BUILD)/$(SHARED_LIBRARY): $(CORE_OBJECTS)
	@echo "LINK $@"
	@$(CC) -shared $(SANITIZER) $(LDFLAGS) -Wl,-soname,$(SONAME),--as-needed,--no-undefined \
	    -o $@ $^ $(CORE_LIBS)

# Only an install by root onto this very system can, and should, refresh the loader's cache.
REFRESH_LOADER = $(if $(DESTDIR),,[ "$$(id -u)" -ne 0 ] || PATH="$$PATH:/sbin" ldconfig)

install: all
	install -D -m 755 -t "$(DESTDIR)$(BINDIR)" $(BUILD)/orthoball
	install -D -m 644 -t "$(DESTDIR)$(MANDIR)/man1" docs/orthoball.1
	install -D -m 644 -t "$(DESTDIR)$(INCLUDEDIR)" core/orthoball.h
	install -D -m 644 -t "$(DESTDIR)$(LIBDIR)" $(BUILD)/liborthoball.a $(BUILD)/$(SHARED_LIBRARY)
	ln -sf $(SHARED_LIBRARY) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/liborthoball.so"
	sed -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@INCLUDEDIR@|$(INCLUDEDIR)|' \
	    -e 's|@VERSION@|$(VERSION)|' -e 's|@PACKAGES@|$(CORE_PACKAGES)|' deploy/orthoball.pc.in | \
	    install -D -m 644 /dev/stdin "$(DESTDIR)$(LIBDIR)/pkgconfig/orthoball.pc"
	$(REFRESH_LOADER)

uninstall:
	rm -f "$(DESTDIR)$(BINDIR)/orthoball" "$(DESTDIR)$(MANDIR)/man1/orthoball.1" \
	    "$(DESTDIR)$(INCLUDEDIR)/orthoball.h" $(foreach file,liborthoball.a liborthoball.so \
	    $(SONAME) $(SHARED_LIBRARY) pkgconfig/orthoball.pc,"$(DESTDIR)$(LIBDIR)/$(file)")
	$(REFRESH_LOADER)

dist:
	@git diff --quiet HEAD || echo "The tarball holds the last commit, without your changes." >&2
	@mkdir -p $(BUILD)
	git archive --prefix=orthoball-$(VERSION)/ -o $(BUILD)/orthoball-$(VERSION).tar.gz HEAD

deb:
	@deploy/dependencies build package
	@$(MAKE) $(SUBMAKE_FLAGS) all
	+@MAKE="$(MAKE)" deploy/debian/build $(VERSION) $(BUILD)
