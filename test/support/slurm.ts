// A real Slurm cluster of one node, on loopback, with its own key, ports and folder, for the length of one test.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { hostname, tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { until } from "./cli.ts";

const PROGRAMS = ["munged", "slurmctld", "slurmd", "sbatch", "squeue", "sinfo", "scontrol", "scancel"];
const PATH = `${process.env.PATH}:/usr/sbin:/sbin`;

async function freePorts(address, count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, address));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => new Promise((resolve) => server.close(resolve))));
  return ports;
}

function configuration(folder, address, [controllerPort, nodePort]) {
  const { username } = userInfo();
  return `ClusterName=neyman-test
SlurmctldHost=localhost(${address})
SlurmctldPort=${controllerPort}
SlurmdPort=${nodePort}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=${username}
SlurmdUser=${username}
AuthType=auth/munge
AuthInfo=socket=${folder}/munge.socket,cred_expire=5
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
SlurmctldLogFile=${folder}/slurmctld.log
SlurmdLogFile=${folder}/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
MessageTimeout=60
ReturnToService=2
GresTypes=gpu
NodeName=localhost NodeAddr=${address} CPUs=2 Gres=gpu:1 RealMemory=4000 State=UNKNOWN
PartitionName=test Nodes=localhost Default=YES MaxTime=INFINITE State=UP
`;
}

/** Returns a function that runs a client command, such as `sbatch`, against the new cluster and gives its output. */
export async function startSlurm(context) {
  const missing = PROGRAMS.find((name) => !PATH.split(":").some((folder) => existsSync(join(folder, name))));
  const need = (what) => {
    if (process.env.CI) throw new Error(`CI needs ${what}.`);
    context.skip(`needs ${what}`);
  };
  if (missing) need(`Slurm's ${missing}: apt install slurmctld slurmd slurm-client munge`);
  // The daemons listen either everywhere or at the address of the host's name.
  const { address } = await lookup(hostname(), 4).catch(() => ({ address: "" }));
  if (!address.startsWith("127.")) need(`the name ${hostname()} to stand for a loopback address in /etc/hosts`);

  const folder = mkdtempSync(join(tmpdir(), "slurm-"));
  // Nothing that names a real cluster or job may reach these programs.
  const inherited = Object.entries(process.env).filter(([name]) => !/^(SLURM|SBATCH|SQUEUE|SCANCEL|SINFO)/.test(name));
  const env = { ...Object.fromEntries(inherited), PATH, SLURM_CONF: join(folder, "slurm.conf") };
  const client = (name, words, options = {}) => execFileSync(name, words, { env, encoding: "utf8", ...options }).trim();
  const daemons = [];
  const start = (name, words) => {
    const child = spawn(name, words, { env, cwd: folder, stdio: "ignore" });
    daemons.unshift({ child, ended: once(child, "exit") });
  };
  let isUp = false;
  context.onTestFinished(async () => {
    if (isUp) {
      client("scancel", ["--partition=test"]);
      await until(() => client("squeue", ["--noheader"]) === "", "the jobs end").catch(() => {});
    }
    for (const { child, ended } of daemons) {
      const impatience = setTimeout(() => child.kill("SIGKILL"), 10_000);
      child.kill();
      await ended;
      clearTimeout(impatience);
    }
    rmSync(folder, { recursive: true, force: true });
  });

  chmodSync(folder, 0o755);
  for (const name of ["state", "spool"]) mkdirSync(join(folder, name));
  writeFileSync(join(folder, "munge.key"), randomBytes(128), { mode: 0o600 });
  writeFileSync(env.SLURM_CONF, configuration(folder, address, await freePorts(address, 2)));
  // Any device file will do for a GPU that is only handed out.
  writeFileSync(join(folder, "gres.conf"), "Name=gpu File=/dev/null\n");
  const files = ["key", "pid", "seed", "log"].map((kind) => `--${kind}-file=${folder}/munge.${kind}`);
  start("munged", ["--foreground", "--force", `--socket=${folder}/munge.socket`, ...files]);
  await until(() => existsSync(join(folder, "munge.socket")), "munged starts");
  start("slurmctld", ["-D"]);
  start("slurmd", ["-D", "-N", "localhost"]);
  const state = () =>
    spawnSync("sinfo", ["--noheader", "--format=%T"], { env, encoding: "utf8", timeout: 5000 }).stdout;
  await until(() => state().trim() === "idle", "the node is idle", 60).catch((error) => {
    const logs = ["slurmctld.log", "slurmd.log"].map((name) => join(folder, name)).filter(existsSync);
    throw new Error([error.message, ...logs.map((path) => readFileSync(path, "utf8").slice(-1500))].join("\n"));
  });
  isUp = true;
  return client;
}
