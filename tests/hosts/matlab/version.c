/* Stands in for the source file by which a MEX file names its release and API to MATLAB. */
void mexfilerequiredapiversion(unsigned *release, unsigned *api) {
  *release = 2017;
  *api = 700;
}
