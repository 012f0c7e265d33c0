"""A pymodbus slave with a DPS5020's registers at address 1 and a DP1's at address 4.

Its argument is a serial port, or "tcp" for a free loopback port. It prints "ready", and when its standard input ends, its registers and the writes to the DPS as JSON.
"""
import asyncio
import json
import os
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer
from pymodbus.transaction import ModbusRtuFramer

writes = []


class Dps(ModbusSequentialDataBlock):
    """Its output follows its set point, into 10 ohms."""

    def setValues(self, address, values):
        super().setValues(address, values)
        writes.append([address, list(values)])
        volts = self.values[0] * self.values[9]
        self.values[2:4] = [volts, volts // 10]


# Left on by someone else, at 36 V and 10 A.
dps = Dps(0, [3600, 1000, 3600, 360, 12960, 4231, 0, 0, 0, 1, 4, 5020, 17] + [0] * 0xE0)
dp1 = ModbusSequentialDataBlock(1, [0x10000 - 123, 1, 0, 1, 4, 0])


async def main():
    slaves = {1: ModbusSlaveContext(hr=dps, zero_mode=True), 4: ModbusSlaveContext(hr=dp1, zero_mode=True)}
    context = ModbusServerContext(slaves, single=False)
    if sys.argv[1] == "tcp":
        server = ModbusTcpServer(context, address=("127.0.0.1", 0))
        serving = asyncio.create_task(server.serve_forever())
        await server.serving
        print("ready", server.server.sockets[0].getsockname()[1], flush=True)
    else:
        server = ModbusSerialServer(context, ModbusRtuFramer, port=sys.argv[1], baudrate=9600)
        await server.start()
        print("ready", flush=True)
    await asyncio.get_running_loop().run_in_executor(None, sys.stdin.read)
    print(json.dumps({"dps": dps.values, "dp1": dp1.values, "writes": writes}), flush=True)
    os._exit(0)


asyncio.run(main())
