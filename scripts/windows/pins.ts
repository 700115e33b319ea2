// The Windows programs that the test host takes from conda-forge: `name=version=build`, and the SHA-256 of its archive.

const RUNTIME = {
  "ucrt=10.0.26100.0=h57928b3_0": "3005729dce6f3d3f5ec91dfc49fc75a0095f9cd23bab49efb899657297ac91a5",
  "vc14_runtime=14.51.36247=habf1de7_41": "4e4cb599cdc41bf2109d1464c127b5bcbddf548ce3e322e612afb691338b48f8",
  "bzip2=1.0.8=h0ad9c76_10": "04767466ee9227c9c57ab2c6503e0149177d34111c7418d2f420297acb1eb229",
  "libexpat=2.8.1=hac47afa_1": "1a54d874addda73b6f7164d5f3905821277a1831bcc05edd74b3085391688571",
  "libffi=3.7.0=h3d046cb_1": "613e8077c5cca5df7fe84ade7d5050301bee3c6c4c450ffe61d34a349ab4f11c",
  "liblzma=5.8.3=hfd05255_1": "d36c4a1e1f80fd08e18a407e03622ff2f34dfdd022da6488ad19603dea19e6d5",
  "libzlib=1.3.2=hfd05255_3": "0629c2cc0404d3bb29d6baa7b4ba62da80797015e86de050db81ea5a07050527",
  "openssl=3.6.4=hf411b9b_0": "9dddb559ba49744d5d94092d8d13cb0567f5c3b3f439f3acf28433d1f4256acc",
};

/** By the folder of drive C that they go to. */
export const CONDA_PACKAGES: Record<string, Record<string, string>> = {
  nodejs: { "nodejs=20.20.0=h80290e7_0": "f120382a951cd09ec420c534669a7d36b461d4e9b146db56ecaf794c4ae213b0" },
  Python311: {
    "python=3.11.16=hb12b558_0_cpython": "2d6b42b3749d92a07ebb74fb02e1c4a3b8082cc2dede986351f8fd07a803de56",
    ...RUNTIME,
  },
  Python313: {
    "python=3.13.15=h254dcb4_101_cp313": "9e90afd4b0ce8dbc01ce2c38d3988d344cc5764550b00d6d4a377556435d8f32",
    ...RUNTIME,
  },
  Python314t: {
    "python=3.14.6=hb4b0029_2_cp314t": "f7c7e257665e3c849664674eb1e4f3d79f335c6ca876383b69c8609dd9aa7fde",
    ...RUNTIME,
  },
};
