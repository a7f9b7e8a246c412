# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash
#
# The guest's words for "make mutate". The host sets $splat to the pattern of a
# kernel splat. A failed command ends the guest, and the host starts another.

passes() {
	printf 'auo_nb_%s' "$1" > /sys/module/kunit/parameters/filter_glob
	dmesg -c > /dev/null
	insmod /lib/modules/*/panel-auo-notebook-test.ko && rmmod panel-auo-notebook-test &&
		dmesg > /tmp/log && grep -qE '^(.*] )?ok 1 auo_nb_' /tmp/log &&
		! grep -qE "${splat:?}" /tmp/log
}

load() {
	insmod /lib/modules/*/panel-auo-notebook.ko "$@"
}

# survey TEST: how many steps the unspoilt driver takes in it, and which mutants they pass.
survey() {
	local parameters=/sys/module/panel_auo_notebook/parameters

	load
	passes "$1"
	section "$1" cat $parameters/steps $parameters/reached
	rmmod panel-auo-notebook
}

# The tests that last caught a mutant come first, as the next mutant is its neighbour.
in_order() {
	printf '%s\n' "$@" > /tmp/tests
	head -n 6 /tmp/killers | grep -xFf /tmp/tests | cat - /tmp/tests | awk '!seen[$0]++'
}

# What a mutant left behind must not count against the next.
unload_and_check() {
	rmmod panel-auo-notebook
	load
	passes modes.rotation_is_reported
	rmmod panel-auo-notebook
}

# try NUMBER TEST...
try() {
	local number="$1" test

	shift
	echo "@@ trying $number"
	load mutant="$number"
	for test in $(in_order "$@"); do
		passes "$test" && continue

		section "$number" echo "caught by $test"
		echo "$test" | cat - /tmp/killers | awk '!seen[$0]++' > /tmp/next
		mv /tmp/next /tmp/killers
		unload_and_check
		return
	done
	unload_and_check
	section "$number" echo survived
}

touch /tmp/killers
modprobe -a vboard pwm_bl
