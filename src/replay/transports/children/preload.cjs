// What every Node child is started with. One that is too old to load the package must still run.
if (process.features.require_module) require('./child.js')
