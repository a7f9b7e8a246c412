/* SPDX-License-Identifier: GPL-2.0-only */
/* The few kernel names that the rules and the sheets use. It comes before every source file. */
#ifndef JUDGE_KERNEL_H
#define JUDGE_KERNEL_H

#include <ctype.h>
#include <limits.h>
#include <linux/const.h>
#include <linux/types.h>
#include <stdbool.h>
#include <stddef.h>
#include <sys/param.h>

#define s64		__s64
#define u64		__u64
#define u32		__u32
#define u8		__u8
#define S64_MAX		LLONG_MAX
#define S64_MIN		LLONG_MIN

#define BIT		_BITUL
#define min(a, b)	MIN(a, b)
#define max(a, b)	MAX(a, b)
#define ARRAY_SIZE(a)	(sizeof(a) / sizeof(*(a)))
#define EXPORT_SYMBOL_GPL(...)

#define __printf(string, first)	__attribute((format(printf, string, first)))
#define __noreturn		__attribute((noreturn))

#endif
