//! With the `mex` feature: compiles the C++ shim against the host's `mex.h`, and binds it.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "mex")]
    gateway::build();
}

#[cfg(feature = "mex")]
mod gateway {
    use std::env;
    use std::path::PathBuf;
    use std::process::Command;

    pub fn build() {
        for variable in ["MATLAB_ROOT", "MKOCTFILE"] {
            println!("cargo::rerun-if-env-changed={variable}");
        }
        for file in ["shim.h", "shim.cpp"] {
            println!("cargo::rerun-if-changed=src/mex/{file}");
        }
        let system = env::var("CARGO_CFG_TARGET_OS").expect("cargo names the system");
        let mut shim = cc::Build::new();
        shim.cpp(true).std("c++14").file("src/mex/shim.cpp");
        match env::var_os("MATLAB_ROOT").filter(|root| !root.is_empty()) {
            Some(root) => use_matlab(&mut shim, root.into(), &system),
            None => use_octave(&mut shim, &system),
        }
        shim.compile("ferropt_shim");
        if system == "linux" {
            // Worker threads outlive a solve, so `clear all` must not unmap their code.
            println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
        }
        bindgen::builder()
            .header("src/mex/shim.h")
            .allowlist_item("(ferropt|Ferropt|FERROPT_).*")
            .prepend_enum_name(false)
            .override_abi(bindgen::Abi::CUnwind, "ferropt_raise|ferropt_rethrow")
            .generate()
            .expect("bindgen reads shim.h")
            .write_to_file(PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")).join("shim.rs"))
            .expect("the bindings are written");
    }

    fn use_octave(shim: &mut cc::Build, system: &str) {
        let headers = PathBuf::from(mkoctfile("OCTINCLUDEDIR"));
        let version =
            std::fs::read_to_string(headers.join("version.h")).expect("Octave's headers include version.h");
        let major = version.lines().find_map(|line| line.strip_prefix("#define OCTAVE_MAJOR_VERSION"));
        let major: u32 = major.and_then(|major| major.trim().parse().ok()).unwrap_or(0);
        shim.include(headers);
        // Elsewhere the symbols are found in the running Octave.
        if system == "windows" || major >= 10 {
            println!("cargo::rustc-link-search={}", mkoctfile("OCTLIBDIR"));
            println!("cargo::rustc-link-lib={}", if major >= 10 { "octmex" } else { "octinterp" });
        } else if system == "macos" {
            println!("cargo::rustc-cdylib-link-arg=-Wl,-undefined,dynamic_lookup");
        }
    }

    fn mkoctfile(variable: &str) -> String {
        let program = env::var_os("MKOCTFILE").unwrap_or_else(|| "mkoctfile".into());
        let output = Command::new(program)
            .args(["-p", variable])
            .output()
            .ok()
            .filter(|output| output.status.success());
        let output = output.expect("mkoctfile was not found: install Octave with its headers (Debian: octave-dev), or set MATLAB_ROOT");
        String::from_utf8_lossy(&output.stdout).trim().to_owned()
    }

    fn use_matlab(shim: &mut cc::Build, root: PathBuf, system: &str) {
        let headers = root.join("extern/include");
        assert!(
            headers.join("mex.h").exists(),
            "MATLAB_ROOT is {}, which has no extern/include/mex.h",
            root.display()
        );
        // Separate real and imaginary parts, as in Octave.
        shim.include(headers).define("MATLAB_MEX_FILE", None).define("MATLAB_DEFAULT_RELEASE", "R2017b");
        let on_arm = env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "aarch64");
        let (folder, prefix) = match system {
            "windows" => ("extern/lib/win64/microsoft", "lib"),
            "macos" => (if on_arm { "bin/maca64" } else { "bin/maci64" }, ""),
            _ => ("bin/glnxa64", ""),
        };
        println!("cargo::rustc-link-search={}", root.join(folder).display());
        for library in ["mx", "mex"] {
            println!("cargo::rustc-link-lib={prefix}{library}");
        }
    }
}
