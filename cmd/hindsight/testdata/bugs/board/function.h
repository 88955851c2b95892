	.macro	function name
	.global	\name
	.type	\name, %function
\name:
	.endm
