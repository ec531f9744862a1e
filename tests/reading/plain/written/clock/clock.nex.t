#NEXUS
[ID: 3988785984]
[Param: tree]
begin trees;
   translate
       1 A,
       2 B,
       3 C,
       4 D,
       5 E;
   tree gen.0 [&B IgrBrlens] = [&R] [&clockrate=9.118820e-04] ((5:5.471292e-02[&B IgrBrlens 5.471292e-02],4:5.471292e-02[&B IgrBrlens 5.471292e-02]):5.471292e-02[&B IgrBrlens 5.471292e-02],((2:3.647528e-02[&B IgrBrlens 3.647528e-02],1:3.647528e-02[&B IgrBrlens 3.647528e-02]):3.647528e-02[&B IgrBrlens 3.647528e-02],3:7.295056e-02[&B IgrBrlens 7.295056e-02]):3.647528e-02[&B IgrBrlens 3.647528e-02]);
   tree gen.100 [&B IgrBrlens] = [&R] [&clockrate=8.951150e-04] ((5:6.377042e-02[&B IgrBrlens 6.307630e-02],4:6.377042e-02[&B IgrBrlens 6.221686e-02]):4.364337e-02[&B IgrBrlens 3.549049e-02],((2:3.883034e-02[&B IgrBrlens 3.479900e-02],1:3.883034e-02[&B IgrBrlens 3.787113e-02]):2.579705e-02[&B IgrBrlens 2.382825e-02],3:6.462739e-02[&B IgrBrlens 6.879356e-02]):4.278641e-02[&B IgrBrlens 4.357406e-02]);
   tree gen.200 [&B IgrBrlens] = [&R] [&clockrate=1.120258e-03] ((5:5.610580e-02[&B IgrBrlens 5.951361e-02],4:5.610580e-02[&B IgrBrlens 5.695806e-02]):7.832517e-02[&B IgrBrlens 5.904289e-02],((2:6.234912e-02[&B IgrBrlens 5.795229e-02],1:6.234912e-02[&B IgrBrlens 6.558266e-02]):5.183339e-03[&B IgrBrlens 4.661560e-03],3:6.753246e-02[&B IgrBrlens 6.142304e-02]):6.689851e-02[&B IgrBrlens 6.686043e-02]);
   tree gen.300 [&B IgrBrlens] = [&R] [&clockrate=1.204509e-03] ((5:8.350526e-02[&B IgrBrlens 1.007898e-01],4:8.350526e-02[&B IgrBrlens 7.226339e-02]):6.103580e-02[&B IgrBrlens 5.526800e-02],((2:6.447388e-02[&B IgrBrlens 5.167048e-02],1:6.447388e-02[&B IgrBrlens 6.467116e-02]):3.537493e-02[&B IgrBrlens 3.182805e-02],3:9.984881e-02[&B IgrBrlens 9.093198e-02]):4.469225e-02[&B IgrBrlens 4.343912e-02]);
   tree gen.400 [&B IgrBrlens] = [&R] [&clockrate=1.281726e-03] ((5:6.104884e-02[&B IgrBrlens 6.052001e-02],4:6.104884e-02[&B IgrBrlens 5.011534e-02]):9.275831e-02[&B IgrBrlens 8.444856e-02],((2:9.292223e-02[&B IgrBrlens 7.638854e-02],1:9.292223e-02[&B IgrBrlens 9.840333e-02]):1.844127e-02[&B IgrBrlens 1.303412e-02],3:1.113635e-01[&B IgrBrlens 1.069925e-01]):4.244365e-02[&B IgrBrlens 3.987452e-02]);
   tree gen.500 [&B IgrBrlens] = [&R] [&clockrate=1.310122e-03] ((5:5.158942e-02[&B IgrBrlens 5.221986e-02],4:5.158942e-02[&B IgrBrlens 4.502354e-02]):1.056252e-01[&B IgrBrlens 8.843637e-02],((2:6.714660e-02[&B IgrBrlens 5.268725e-02],1:6.714660e-02[&B IgrBrlens 6.753608e-02]):1.771821e-02[&B IgrBrlens 1.360005e-02],3:8.486481e-02[&B IgrBrlens 8.255344e-02]):7.234979e-02[&B IgrBrlens 6.507866e-02]);
   tree gen.600 [&B IgrBrlens] = [&R] [&clockrate=1.132665e-03] ((5:6.265924e-02[&B IgrBrlens 6.411329e-02],4:6.265924e-02[&B IgrBrlens 5.639044e-02]):7.326051e-02[&B IgrBrlens 6.197763e-02],((2:7.265788e-02[&B IgrBrlens 5.438545e-02],1:7.265788e-02[&B IgrBrlens 7.332012e-02]):4.500636e-03[&B IgrBrlens 3.211086e-03],3:7.715851e-02[&B IgrBrlens 6.994242e-02]):5.876124e-02[&B IgrBrlens 4.969333e-02]);
   tree gen.700 [&B IgrBrlens] = [&R] [&clockrate=1.053580e-03] ((5:6.419054e-02[&B IgrBrlens 6.976568e-02],4:6.419054e-02[&B IgrBrlens 5.710578e-02]):6.223905e-02[&B IgrBrlens 5.095000e-02],((2:6.505217e-02[&B IgrBrlens 5.181031e-02],1:6.505217e-02[&B IgrBrlens 6.962999e-02]):1.225387e-02[&B IgrBrlens 9.825458e-03],3:7.730605e-02[&B IgrBrlens 6.416245e-02]):4.912354e-02[&B IgrBrlens 3.704011e-02]);
end;
