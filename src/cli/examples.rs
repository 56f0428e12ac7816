//! The examples at the end of each `--help`.

pub const RELUME: &str = "Examples:
  relume init                                      # write room.toml, a scene to start from
  relume render room.toml                          # write room.png
  relume measure room.toml --plane 0.8 -o lux.svg  # a plan of the lux at desk height
  relume help render                               # the options of one command";

pub const INIT: &str = "Examples:
  relume init  # write room.toml
  relume init attic.toml --model attic.obj  # its cameras and light, to edit";

pub const RENDER: &str = "Examples:
  relume render room.toml                              # write room.png, once it is clean
  relume render room.glb -o a.png -o a.exr --time 30s  # the best that 30 seconds give
  relume render room.obj --from 1,1.5,4 --look-at 0,1,0
  relume render room.toml --false-color illuminance    # the lux on every surface
  relume render walk.toml --frames                     # a camera's path, from one solution";

pub const DEVELOP: &str = "Examples:
  relume develop room.exr -o room.jpg --exposure -7 --tone-curve agx --white-balance 4000
  relume develop room.exr -o dusk.png --mix sun=0 --mix sky=0.1  # of `render --layers`";

pub const VIEW: &str = "Examples:
  relume view room.toml  # opens a page in your browser
  relume view room.glb --no-open --port 8000";

pub const MEASURE: &str = "Examples:
  relume measure room.toml --points desks.txt      # CSV of the lux at each point
  relume measure room.toml --plane 0.8 -o lux.svg  # a plan of the work plane
  relume measure room.toml --plane 0.8 --daylight-factor --tolerance 3%";

pub const REPORT: &str = "Examples:
  relume report office.toml  # write office.html
  relume report office.toml -o office.json --strict  # exit with 1 unless every target is met";

pub const ANNUAL: &str = "Examples:
  relume annual room.rad --weather site.epw --points grid.pts  # CSV of each sensor's year
  relume annual school.hbjson --weather site.epw -o school.html  # its own grids, on a page
  relume annual room.toml --weather site.epw --plane 0.76 --blinds slats --north 30";

pub const GLARE: &str = "Examples:
  relume glare office.toml --camera desk -o sources.png
  relume glare office.toml --from 2,2,1.2 --look-at 2,0,1.2";

pub const VIEW_FACTORS: &str = "Examples:
  relume viewfactors room.obj > factors.csv";

pub const BAKE: &str = "Examples:
  relume bake room.toml  # write room.baked.glb and its lightmap
  relume bake level.glb --keep-materials --lightmap indirect  # for a game engine
  relume bake room.obj -o lit.glb --lightmap-size 1024 --time 1m";

pub const MERGE: &str = "Examples:
  relume render room.toml --shard 0/2 -o a.exr
  relume render room.toml --shard 1/2 -o b.exr
  relume merge a.exr b.exr -o room.png";

pub const FARM: &str = "Examples:
  relume farm room.toml --tasks 16 --quality best --partition short  # one picture, in shards
  relume farm walk.toml --frames --dry-run                           # show what would be submitted";

pub const CHECK: &str = "Examples:
  relume check room.obj
  relume check room.obj --json
  relume check downlight.ies  # its name, flux, watts and size
  relume check downlight.ies --ugr > ugr.csv";

pub const COMPARE: &str = "Examples:
  relume compare room.toml -o comparison  # then open comparison/index.html";

pub const DIFF: &str = "Examples:
  relume diff a.exr reference.exr --map flip.png
  relume diff a.png b.png --json --min-psnr 40  # exit with 1 below 40 dB";

pub const SCHEMA: &str = "Examples:
  relume schema > scene.schema.json";

pub const COMPLETIONS: &str = "Examples:
  relume completions bash > ~/.local/share/bash-completion/completions/relume
  relume completions fish > ~/.config/fish/completions/relume.fish
  relume completions zsh > ~/.zfunc/_relume  # a folder of your fpath";
