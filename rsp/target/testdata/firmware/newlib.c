#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct node {
	int value;
	struct node *next;
};

static struct node *push(struct node *list, int value)
{
	struct node *node = malloc(sizeof *node);
	node->value = value;
	node->next = list;
	return node;
}

int main(int argc, char **argv)
{
	struct node *list = NULL;
	for (int i = 1; i <= 3; i++)
		list = push(list, i * i);
	printf("%d %s\n", list->value, argv[argc - 1]);
	return strcmp(argv[argc - 1], "fail") ? 0 : 42;
}
