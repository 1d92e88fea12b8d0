// Draws the manual's pictures: manual_pictures DATA_FOLDER OUTPUT_FOLDER. docs/refresh runs it.
#include "gallery.hpp"

#include <exception>
#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 3) {
    std::cerr << "Usage: manual_pictures DATA_FOLDER OUTPUT_FOLDER\n";
    return 2;
  }
  const pictures::Gallery gallery(argv[1], argv[2]);
  pictures::draw_forecasts(gallery);
  pictures::draw_estimates(gallery);
  pictures::draw_tutorial(gallery);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
