// It links with the compiled target only if both were built for one alignment.
#include <creditcycle/core/types.hpp>

int main() { return 0; }
