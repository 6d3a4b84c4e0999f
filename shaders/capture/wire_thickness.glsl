// How a wire is drawn at each thickness, in texels.

// From here on its own triangles leave no gap.
const float SOLID_WIRE = 1.0;
// Between these two it fades out, as ever sparser dots.
const float WHOLE_WIRE = 0.2;
const float FAINTEST_WIRE = 0.06;
