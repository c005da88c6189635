# pkg install runs this in src/, with MKOCTFILE set, before it copies inst/.
all:
	$(MAKE) -C crate build MEX=../../inst/private/matlab/+ferropt/gateway.mex
