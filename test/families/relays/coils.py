"""A pymodbus slave with four coils, of which 1 and 3 are on, and a climate sensor at address 2.

It prints its port, then each write as JSON."""
import asyncio
import json

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server.async_io import ModbusTcpServer


class Coils(ModbusSequentialDataBlock):
    def setValues(self, address, values):
        super().setValues(address, values)
        print(json.dumps({"wrote": address, "coils": [int(coil) for coil in self.values]}), flush=True)


async def main():
    board = ModbusSlaveContext(co=Coils(0, [False, True, False, True]), zero_mode=True)
    sensor = ModbusSlaveContext(ir=ModbusSequentialDataBlock(0, [0, 0xFF33, 546]), zero_mode=True)
    server = ModbusTcpServer(ModbusServerContext({1: board, 2: sensor}, single=False), address=("127.0.0.1", 0))
    serving = asyncio.create_task(server.serve_forever())
    await server.serving
    print("ready", server.server.sockets[0].getsockname()[1], flush=True)
    await serving


asyncio.run(main())
