/* A list is walked through nodes that have just been freed, and poisoned. */
#include "board/board.h"

struct node {
	struct node *volatile next;
	int value;
};

struct node pool[4];
unsigned used;

NOINLINE struct node *node_alloc(void) { return &pool[used++]; }

NOINLINE void node_free(struct node *n) { n->next = (struct node *)0xdeadbeef; }

int main(void)
{
	struct node *list = 0;
	int sum = 0;

	for (int i = 0; i < 3; i++) {
		struct node *n = node_alloc();
		n->next = list;
		n->value = i;
		list = n;
	}
	while (list) {
		sum += list->value;
		node_free(list);
		list = list->next; /* BUG */
	}
	return sum != 3;
}
