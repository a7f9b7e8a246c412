# SPDX-License-Identifier: GPL-2.0-only
# The targets that a person types. Kbuild holds the module's own rules.

MODULE := panel-auo-notebook
KVER ?= $(shell uname -r)
KDIR ?= /lib/modules/$(KVER)/build
INSTALL_MOD_DIR ?= updates
PYTHON ?= /usr/bin/python3

kbuild = $(MAKE) -C '$(KDIR)' M='$(CURDIR)'
release = $(shell sed -n 's/.*UTS_RELEASE "\(.*\)"/\1/p' '$(KDIR)/include/generated/utsrelease.h')
library = $(INSTALL_MOD_PATH)/lib/modules/$(release)
depmod = PATH="$$PATH:/usr/sbin:/sbin" depmod $(if $(INSTALL_MOD_PATH),-b '$(INSTALL_MOD_PATH)') $(release)
tool = @PYTHONPATH=scripts:tests PYTHONDONTWRITEBYTECODE=1 $(PYTHON)

.PHONY: all modules install uninstall clean headers python help
.PHONY: demo test test-install lint coverage mutate bench deb series check-series
.PHONY: judge bench-judge

all modules: headers
	$(kbuild) modules

install: modules
	$(kbuild) INSTALL_MOD_DIR='$(INSTALL_MOD_DIR)' DEPMOD=true modules_install
	$(depmod)

uninstall: headers
	rm -f '$(library)/$(INSTALL_MOD_DIR)/$(MODULE)'.ko*
	test ! -d '$(library)' || $(depmod)

clean:
	test ! -f '$(KDIR)/Makefile' || $(kbuild) clean
	rm -rf out

headers:
	$(if $(shell test -f '$(KDIR)/include/generated/utsrelease.h' && echo found),@:,$(error \
	no kernel headers in $(KDIR): install linux-headers-$(KVER), or set KDIR to a built kernel))

python:
	@command -v $(PYTHON) >/dev/null || { sudo=$$(test "$$(id -u)" = 0 || echo sudo); \
		$$sudo apt-get update && $$sudo apt-get install -y python3; }

demo judge lint coverage mutate deb series: python
	$(tool) scripts/$@.py

check-series: python
	$(tool) scripts/check_series.py

test: python
	$(tool) tests/run.py

test-install: python
	$(tool) tests/run.py --install

bench: python
	$(tool) scripts/bench.py

bench-judge: python
	$(tool) scripts/bench_judge.py

define HELP
The module (KDIR, ARCH, CROSS_COMPILE, LLVM and INSTALL_MOD_PATH as for any other):
  make               build $(MODULE).ko
  make install       build and install it
  make uninstall     remove it
  make clean         remove what was built in this folder
  make deb           build the DKMS package

A real board (no kernel and no QEMU; each installs what it needs):
  make judge         hold CAPTURE=<.sr, VCD or CSV file> against the datasheet of PANEL=;
                     CHANNELS="VDD=D0,PWM=Channel 3" says which channel is which signal
  make bench-judge   measure its time and memory on long captures

Under QEMU (KERNEL=6.1, 6.12 or 7.3, or KSRC=<tree>; each installs what it needs):
  make demo          light a simulated panel; PANEL= picks it
  make test          run the tests; TESTS=<text> picks some, SEED=<n> seeds the random one,
                     and FULL=1 takes every EDID of FIELD_EDIDS=<file>, not one in 16
  make test-install  test make install, DKMS, cross builds and Debian's stock kernel
  make bench         time this driver beside the kernel's own
  make coverage      count the driver's lines that the tests run
  make mutate        check that the tests catch a wrong delay, mode or wait
  make lint          run checkpatch, sparse, kernel-doc, shellcheck, flake8 and mypy

For upstream:
  make series        write the two patch series
  make check-series  apply, build and test them; QUICK=1 only applies and runs checkpatch

Results go to OUT (default ./out); kernels are cached in AUO_CACHE (~/.cache/$(MODULE)).
endef

help:
	$(info $(HELP))
	@:
