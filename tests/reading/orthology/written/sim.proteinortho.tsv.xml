<?xml version="1.0" encoding="utf-8"?>
<orthoXML xmlns="http://orthoXML.org/2011/" version="0.3" origin="proteinortho" originVersion="6" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://orthoXML.org/2011/ http://www.orthoxml.org/0.3/orthoxml.xsd">
	<notes>
		Proteinortho OrthoXML file.
	</notes>
	<species name="A" NCBITaxId="-1">
		<database name="A" version="A.faa">
			<genes>
				<gene id="0" protId="g0"/>
				<gene id="5" protId="g2"/>
				<gene id="9" protId="g3"/>
				<gene id="13" protId="g1"/>
			</genes>
		</database>
	</species>
	<species name="B" NCBITaxId="-1">
		<database name="B" version="B.faa">
			<genes>
				<gene id="1" protId="g4"/>
				<gene id="2" protId="g0"/>
				<gene id="6" protId="g2"/>
				<gene id="10" protId="g3"/>
				<gene id="14" protId="g1"/>
			</genes>
		</database>
	</species>
	<species name="C" NCBITaxId="-1">
		<database name="C" version="C.faa">
			<genes>
				<gene id="3" protId="g9"/>
				<gene id="7" protId="g7"/>
				<gene id="11" protId="g6"/>
				<gene id="15" protId="g8"/>
			</genes>
		</database>
	</species>
	<species name="D" NCBITaxId="-1">
		<database name="D" version="D.faa">
			<genes>
				<gene id="4" protId="g0"/>
				<gene id="8" protId="g2"/>
				<gene id="12" protId="g3"/>
				<gene id="16" protId="g1"/>
			</genes>
		</database>
	</species>
	<scores>
		<scoreDef id="algcon" desc="proteinortho score of connectivity (normalized algebraic connectivity). The higher the value the better the component is connected."/>
	</scores>
	<groups>
		<orthologGroup id="0">
			<score id="algcon" value="0.391"/>
			<geneRef id="0"/>
			<geneRef id="1"/>
			<geneRef id="2"/>
			<geneRef id="3"/>
			<geneRef id="4"/>
		</orthologGroup>
		<orthologGroup id="1">
			<score id="algcon" value="0.249"/>
			<geneRef id="5"/>
			<geneRef id="6"/>
			<geneRef id="7"/>
			<geneRef id="8"/>
		</orthologGroup>
		<orthologGroup id="2">
			<score id="algcon" value="0.244"/>
			<geneRef id="9"/>
			<geneRef id="10"/>
			<geneRef id="11"/>
			<geneRef id="12"/>
		</orthologGroup>
		<orthologGroup id="3">
			<score id="algcon" value="0.236"/>
			<geneRef id="13"/>
			<geneRef id="14"/>
			<geneRef id="15"/>
			<geneRef id="16"/>
		</orthologGroup>
	</groups>
</orthoXML>