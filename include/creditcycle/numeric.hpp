#pragma once

/// Decompositions, distribution functions, derivatives and the optimiser.

#include <creditcycle/numeric/binomial.hpp>
#include <creditcycle/numeric/block_bootstrap.hpp>
#include <creditcycle/numeric/cholesky.hpp>
#include <creditcycle/numeric/cholesky_kernel.hpp>
#include <creditcycle/numeric/columns.hpp>
#include <creditcycle/numeric/derivatives.hpp>
#include <creditcycle/numeric/distributions.hpp>
#include <creditcycle/numeric/eigenvalues.hpp>
#include <creditcycle/numeric/elimination.hpp>
#include <creditcycle/numeric/householder.hpp>
#include <creditcycle/numeric/incomplete.hpp>
#include <creditcycle/numeric/integrate.hpp>
#include <creditcycle/numeric/lanes.hpp>
#include <creditcycle/numeric/link.hpp>
#include <creditcycle/numeric/matrix_function.hpp>
#include <creditcycle/numeric/minimize.hpp>
#include <creditcycle/numeric/normality.hpp>
#include <creditcycle/numeric/number_functions.hpp>
#include <creditcycle/numeric/products.hpp>
#include <creditcycle/numeric/qr.hpp>
#include <creditcycle/numeric/register_functions.hpp>
#include <creditcycle/numeric/registers.hpp>
#include <creditcycle/numeric/scratch.hpp>
#include <creditcycle/numeric/student.hpp>
#include <creditcycle/numeric/svd.hpp>
#include <creditcycle/numeric/symmetric_eigen.hpp>
#include <creditcycle/numeric/thin_products.hpp>
#include <creditcycle/numeric/triangular_factor.hpp>
