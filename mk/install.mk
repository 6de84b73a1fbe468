# make install, make uninstall   under $(DESTDIR)$(PREFIX)
# make deb                       a Debian package in $(BUILD); needs dpkg-dev

PREFIX ?= /usr/local
DEB_MAINTAINER ?= picket project

INSTALLED_BINARY = $(DESTDIR)$(PREFIX)/bin/picket
INSTALLED_MANUAL = $(DESTDIR)$(PREFIX)/share/man/man1/picket.1
INSTALLED_COMPLETION = $(DESTDIR)$(PREFIX)/share/bash-completion/completions/picket
INSTALLED_DOCS = $(DESTDIR)$(PREFIX)/share/doc/picket
DOCS = $(wildcard README.md docs/*)
DEB_WORK = $(BUILD)/deb
DEB_ROOT = $(DEB_WORK)/debian/picket

.PHONY: install uninstall deb lint-manual

install: $(BUILD)/picket
	install -D -m 755 $< "$(INSTALLED_BINARY)"
	install -D -m 644 man/picket.1 "$(INSTALLED_MANUAL)"
	install -D -m 644 cli/completion.bash "$(INSTALLED_COMPLETION)"
	for doc in $(DOCS); do install -D -m 644 $$doc "$(INSTALLED_DOCS)/$$doc" || exit; done

uninstall:
	rm -f "$(INSTALLED_BINARY)" "$(INSTALLED_MANUAL)" "$(INSTALLED_COMPLETION)"
	for doc in $(DOCS); do rm -f "$(INSTALLED_DOCS)/$$doc"; done
	-rmdir "$(INSTALLED_DOCS)/docs" "$(INSTALLED_DOCS)"

# No library tells of the headers that parsing needs, Clang's and libc's, so they are named here.
deb: $(BUILD)/picket
	rm -rf $(DEB_WORK)
	umask 022 && $(MAKE) install DESTDIR=$(DEB_ROOT) PREFIX=/usr && mkdir $(DEB_ROOT)/DEBIAN
	strip $(DEB_ROOT)/usr/bin/picket
	gzip -9n $(DEB_ROOT)/usr/share/man/man1/picket.1
	touch $(DEB_WORK)/debian/control
	libraries=$$(cd $(DEB_WORK) && dpkg-shlibdeps -O debian/picket/usr/bin/picket) && \
	printf '%s\n' 'Package: picket' \
		"Version: $$($< --version | cut -d' ' -f2)" \
		"Architecture: $$(dpkg --print-architecture)" \
		'Maintainer: $(DEB_MAINTAINER)' \
		"Installed-Size: $$(du -sk $(DEB_ROOT) | cut -f1)" \
		"Depends: $${libraries#*=}, libclang-common-$(LLVM_VERSION)-dev, libc6-dev" \
		'Section: devel' 'Priority: optional' \
		'Description: find and fix C code that relies on a stronger memory model' \
		' picket decides whether a threaded C program can behave differently on a' \
		' weaker processor, such as ARM after x86, and inserts the fewest fences' \
		' that prevent it.' > $(DEB_ROOT)/DEBIAN/control
	dpkg-deb --root-owner-group --build $(DEB_ROOT) $(BUILD)

lint: lint-manual
lint-manual:
	mandoc -T lint man/picket.1
	shellcheck --shell=bash cli/completion.bash
