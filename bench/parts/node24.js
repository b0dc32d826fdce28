const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { overHttp } = require('../harness');
const { ROOT } = require('../harness/locations');
const { against, THROUGHPUT_TARGETS } = require('./http/contenders');

const PREFIX = path.join(ROOT, 'tmp', 'node24');
const NODE = path.join(PREFIX, 'bin', 'node');

const isAvailable = () => fs.existsSync(NODE) || !spawnSync('micromamba', ['--version']).error;

function node() {
  if (fs.existsSync(NODE)) return NODE;
  console.log('Installing Node 24 from conda-forge into tmp/node24');
  const args = ['create', '-q', '-y', '--override-channels', '-c', 'conda-forge', '-p', PREFIX, 'nodejs=24'];
  execFileSync('micromamba', args, { stdio: 'inherit' });
  return NODE;
}

const version = () => execFileSync(node(), ['-p', 'process.versions.node'], { encoding: 'utf8' }).trim();

module.exports = {
  title: 'Serving requests on Node 24, with logging off',
  packages: ['fastify', '@nestjs/core', '@nestjs/platform-fastify', 'class-validator'],
  versions: () => (isAvailable() ? { 'node (part node24)': version() } : {}),
  cases: require('./http/work').map((work) =>
    overHttp({
      ...work,
      ...against('fastify', 'nestjs', 'node:http'),
      targets: THROUGHPUT_TARGETS,
      rounds: 5,
      node,
      skip: () => (isAvailable() ? undefined : 'Node 24 comes from conda-forge, which needs micromamba'),
    }),
  ),
};
